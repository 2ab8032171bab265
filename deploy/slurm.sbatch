#!/usr/bin/env bash
# Usage: sbatch [--nodes=N --time=T] deploy/slurm.sbatch CAMPAIGN.toml [CATALOG]
# foldcensus must be on the PATH of every node, and the catalog must outlive the job.
#SBATCH --job-name=foldcensus
#SBATCH --nodes=2
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --no-kill
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -euo pipefail
campaign=${1:?give a campaign file}
catalog=${2:-foldcensus-catalog}
foldcensus submit "$campaign" --catalog "$catalog" --dry-run

# A fresh token for each start. It travels in the environment, never in a file or an argument.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
# Slurm's name for a node need not be one that the resolver knows.
address_of() { getent ahostsv4 "$1" | awk '!/^127\./ { print $1; exit }' || true; }
host=${FOLDCENSUS_HOST:-$(address_of "$SLURMD_NODENAME")}
host=${host:-$(address_of "$HOSTNAME")}
if [[ -z $host ]]; then
  echo "foldcensus: found no address for $SLURMD_NODENAME; set FOLDCENSUS_HOST to it" >&2
  exit 2
fi
port=${FOLDCENSUS_PORT:-$((20000 + SLURM_JOB_ID % 10000))}
# Ray's sockets need a short path. What its object store spills can be large, and goes to each
# node's own TMPDIR. Ray opens its folder to all, so that lies within a private one.
scratch=$(mktemp -d /tmp/fc.XXXXXX)
# shellcheck disable=SC2016
new_spill='mktemp -d "${TMPDIR:-/tmp}/fc-spill.XXXXXX" || mktemp -d /tmp/fc-spill.XXXXXX'
spill=$(eval "$new_spill")
touch "$scratch/began"

# Ray has a socket for each pair of processes that talk. Not every site passes limits on to a step,
# so each node raises its own.
more_files='ulimit -Sn 65536 2>/dev/null || ulimit -Sn hard'
eval "$more_files"

# Slurm sends SIGTERM when it preempts or cancels the job, and requeues a preempted one itself.
# SIGUSR1 warns of the time limit, and then the job asks to be requeued.
coordinator='' stopped='' nodes=()
# shellcheck disable=SC2329
stop() {
  echo "foldcensus: stopping on SIG$1" >&2
  stopped=${stopped:-$1}
  [[ -z $coordinator ]] || kill -TERM "$coordinator" 2>/dev/null || true
}
trap 'stop TERM' TERM
trap 'stop USR1' USR1
trap 'kill -TERM "${nodes[@]}" 2>/dev/null || true; wait; rm -rf "$scratch" "$spill"' EXIT

# The head leaves one core to the coordinator.
RAY_object_spilling_directory=${RAY_object_spilling_directory:-$spill/ray} \
  foldcensus node --host "$host" --port "$port" --temp-dir "$scratch" \
  --workers "$((SLURM_CPUS_ON_NODE - 1))" 2> >(tee "$scratch/head.log" >&2) &
nodes+=($!)
until grep -qs 'is up' "$scratch/head.log"; do
  kill -0 "${nodes[0]}"
  sleep 0.5
done
others=$((SLURM_JOB_NUM_NODES - 1))
if ((others > 0)); then
  own_spill="export RAY_object_spilling_directory=\${RAY_object_spilling_directory:-\$($new_spill)/ray}"
  # Without --export=ALL a step inherits sbatch's --export, which would drop the token.
  srun --nodes="$others" --ntasks="$others" --exclude="$SLURMD_NODENAME" --cpu-bind=none \
    --export=ALL --kill-on-bad-exit=0 --no-kill --wait=0 \
    bash -c "$more_files; $own_spill; exec \"\$@\"" - foldcensus node --address "$host:$port" &
  nodes+=($!)
fi

code=143
if [[ -z $stopped ]]; then
  foldcensus submit "$campaign" --catalog "$catalog" --address "$host:$port" &
  coordinator=$! code=0
  wait "$coordinator" || code=$?
  if [[ -n $stopped ]]; then # The signal ended that wait; the checkpoint is still being written.
    code=0
    wait "$coordinator" || code=$?
  fi
fi
# Slurm does not cap these requeues, so a task that is longer than the time limit would repeat for ever.
has_done_a_task() {
  local status
  for status in "$catalog"/work/campaign-*/status.json; do
    if [[ $status -nt $scratch/began ]] && grep -q '"tasks_done": [1-9]' "$status"; then return; fi
  done
  return 1
}
if [[ $stopped == USR1 && $code -ne 0 ]]; then
  if ((${SLURM_RESTART_COUNT:-0} > 0)) && ! has_done_a_task; then
    echo "foldcensus: no task ended within the time limit, so the job is not requeued again;" \
      "give sbatch a longer --time, or divide the long runs into more --runs" >&2
    exit 1
  fi
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$code"
