"""The recipes in deploy/, and the cache of compiled kernels that a cluster shares."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tomllib
import zlib
from pathlib import Path

import kubernetes_validate
import psutil
import pytest
import yaml
from ray.autoscaler._private.kuberay import autoscaling_config
from ray.autoscaler._private.util import prepare_config, validate_config

import foldcensus
from tests.clusters import rayjob_schema
from tests.support import CAMPAIGN, PROJECT, contents, finish, start, tasks_done, wait_for
from tests.support.cluster import free_port

DEPLOY = PROJECT / "deploy"
OPEN_FILES = min(65536, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
FEW_FILES = ["bash", "-c", 'ulimit -Sn 256; exec bash "$@"', "-"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
# Stand-ins for Slurm, on one machine; tests/clusters/slurm.sh has the real one. This srun is
# that of a job with a narrow --export, at a site that passes on no limits.
MOCKS = {
    "srun": """[[ " $* " == *" --export=ALL "* ]] || unset RAY_AUTH_TOKEN
        ulimit -Sn 256
        while [[ $1 == -* ]]; do shift; done; exec "$@" --host 127.0.0.1 --workers 1""",
    "scontrol": 'echo "$@" >> scontrol.log',
    "foldcensus": f'exec "{sys.executable}" -m foldcensus "$@"',
}
# A node that only says how it was started.
IDLE_NODE = """echo "$* | $(ulimit -Sn) ${RAY_AUTH_TOKEN:-none}" >> started.log
    echo "this node is up" >&2; exec sleep 60"""


def write_programs(programs):
    for name, text in programs.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"#!/usr/bin/env bash\n{text}\n")
        Path(name).chmod(0o755)


def batch_job(host="127.0.0.1", **mocks):
    write_programs(MOCKS | mocks)
    slurm = {"JOB_ID": "7", "JOB_NUM_NODES": "2", "CPUS_ON_NODE": "2"}
    env = {f"SLURM_{name}": value for name, value in slurm.items()} | {
        "SLURMD_NODENAME": "first",
        "FOLDCENSUS_HOST": host,
        "FOLDCENSUS_PORT": str(free_port()),
        "PATH": f"{Path.cwd()}:{os.environ['PATH']}",
        "PYTHONPATH": str(PROJECT),
    }
    command = [*FEW_FILES, DEPLOY / "slurm.sbatch", CAMPAIGN, "out"]
    return subprocess.Popen(command, env=os.environ | env, **PIPES)


def test_the_slurm_script_checkpoints_requeues_and_resumes(campaign_contents):
    for number, requeues in ((signal.SIGTERM, False), (signal.SIGUSR1, True)):
        job = batch_job()
        wait_for(lambda j=job: j.poll() is not None or tasks_done("out"))
        job.send_signal(number)
        finish(job, 143)
        assert foldcensus.status(catalog="out")["stopped"]
        assert Path("scontrol.log").exists() == requeues
    finish(batch_job())
    assert Path("scontrol.log").read_text() == "requeue 7\n"
    assert contents("out") == campaign_contents


@pytest.mark.parametrize(
    ("restarts", "tasks", "requeues"),
    [(0, 0, True), (1, 10, True), (1, 0, False), (3, None, False)],
)
def test_the_slurm_script_stops_after_a_requeue_without_progress(
    monkeypatch, restarts, tasks, requeues
):
    """The status of an earlier start, with its finished tasks, does not count."""
    (status := Path("out/work/campaign-a/status.json")).parent.mkdir(parents=True)
    status.write_text('{"jobs": [{"tasks_done": 5}]}')
    os.utime(status, (1, 1))
    report = (
        "" if tasks is None else f"""echo '{{"jobs": [{{"tasks_done": {tasks}}}]}}' > {status}"""
    )
    program = f"""[[ $* != *--dry-run ]] || exit 0
        if [[ $1 == node ]]; then echo "$RAY_object_spilling_directory" >> spills; {IDLE_NODE}; fi
        {report}
        touch submitted; exec sleep 60"""
    (temporary := Path("a large disk").resolve()).mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setenv("SLURM_RESTART_COUNT", str(restarts))
    job = batch_job(foldcensus=program)
    wait_for(lambda: Path("submitted").exists() and Path("spills").read_text().count("\n") == 2)
    job.send_signal(signal.SIGUSR1)
    _, errors = finish(job, 143 if requeues else 1)
    assert Path("scontrol.log").exists() == requeues == ("longer --time" not in errors)
    head, other = (Path(line).parent for line in Path("spills").read_text().splitlines())
    assert head != other and head.parent == other.parent == temporary and not head.exists()


def test_every_slurm_node_gets_the_token_and_many_files_and_may_die_alone():
    program = f"""[[ $* != *--dry-run ]] || exit 0
        if [[ $1 == node ]]; then {IDLE_NODE}; fi
        for _ in {{1..300}}; do grep -q -e --address started.log && exit; sleep 0.1; done"""
    getent = '[[ $2 != first ]] || exit 2; printf "127.0.1.1 STREAM\\n192.0.2.7 STREAM\\n"'
    finish(batch_job(host="", foldcensus=program, getent=getent))
    head, worker = (line.split(" | ") for line in Path("started.log").read_text().splitlines())
    assert "--host 192.0.2.7 " in head[0]
    assert "--address 192.0.2.7:" in worker[0]
    assert head[1] == worker[1]
    assert re.fullmatch(f"{OPEN_FILES} [0-9a-f]{{64}}", head[1])
    # Slurm reads no option after the first command.
    options = (DEPLOY / "slurm.sbatch").read_text().partition("\nset -")[0].splitlines()
    assert "#SBATCH --no-kill" in options


@pytest.mark.parametrize("getent", ["exit 2", "echo 127.0.1.1 STREAM"])
def test_the_slurm_script_says_when_it_finds_no_address(getent):
    _, errors = finish(batch_job(host="", foldcensus="true", getent=getent), 2)
    assert "no address for first; set FOLDCENSUS_HOST" in errors


def own_ray(*arguments, code=0, node=IDLE_NODE):
    shutil.copytree(DEPLOY, "deploy", dirs_exist_ok=True)
    write_programs({"venv/bin/foldcensus": node, "venv/bin/python": "exec sleep 60"})
    env = os.environ | {"SSH_CONNECTION": "192.0.2.1 50000 192.0.2.10 22"}
    return finish(
        subprocess.Popen([*FEW_FILES, "deploy/own-ray", *arguments], env=env, **PIPES), code
    )


def own_processes():
    return [psutil.Process(int(f.read_text().split()[0])) for f in Path("run").glob("*/*.pid")]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_ssh_host_replaces_and_ends_its_own_processes():
    own_ray("start", "--port=7000", "--autoscaling-config=hosts.yaml")
    head = own_processes()
    assert [is_gone(each) for each in head] == [False, False]
    own_ray("start", "--address=192.0.2.9:7000")
    (worker,) = own_processes()
    assert [is_gone(each) for each in (*head, worker)] == [True, True, False]
    own_ray("end")
    assert is_gone(worker)
    assert [line.rpartition(" ")[0] for line in Path("started.log").read_text().splitlines()] == [
        f"node --host 192.0.2.10 --port 7000 --jobs | {OPEN_FILES}",
        f"node --host 192.0.2.10 --address 192.0.2.9:7000 | {OPEN_FILES}",
    ]


def test_an_ssh_host_says_why_it_failed_and_spares_a_process_that_took_the_id():
    assert "no room" in own_ray("start", code=1, node="sleep 0.2; echo no room; exit 2")[1]
    (record,) = Path("run").glob("*/node.pid")
    with subprocess.Popen(["sleep", "60"]) as stranger:
        record.write_text(f"{stranger.pid} Thu Jan  1 00:00:00 1970\n")
        own_ray("end")
        was_spared = stranger.poll() is None
        stranger.kill()
    assert was_spared


def test_the_launcher_file_fits_rays_schema():
    config = yaml.safe_load((DEPLOY / "ssh-hosts.yaml").read_text())
    assert config["auth_mode"] == "token"
    assert any("'ray>=2.61'" in command for command in config["setup_commands"])
    config = prepare_config(config)  # This fills in Ray's defaults, which stop every Ray there is.
    validate_config(config)
    for command in config["head_start_ray_commands"] + config["worker_start_ray_commands"]:
        assert command.startswith("~/foldcensus/deploy/own-ray start ")
    assert os.access(PROJECT / config["file_mounts"]["~/foldcensus/deploy"] / "own-ray", os.X_OK)


def test_the_kubernetes_objects_and_pods_fit_their_schemas():
    *objects, job = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    cluster = job["spec"]["rayClusterSpec"]
    pods = [group["template"] for group in (cluster["headGroupSpec"], *cluster["workerGroupSpecs"])]
    for each in objects + [{"apiVersion": "v1", "kind": "Pod"} | pod for pod in pods]:
        kubernetes_validate.validate(each, "1.33", strict=True)
    assert cluster["authOptions"] == {"mode": "token"}
    assert cluster["headGroupSpec"]["serviceType"] == "ClusterIP"


def test_each_pod_keeps_room_for_its_object_store():
    *_, job = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    cluster = job["spec"]["rayClusterSpec"]
    for group in (cluster["headGroupSpec"], *cluster["workerGroupSpecs"]):
        limit = group["template"]["spec"]["containers"][0]["resources"]["limits"]["memory"]
        parts = [int(group["rayStartParams"][name]) for name in ("memory", "object-store-memory")]
        assert sum(parts) == int(limit.removesuffix("Gi")) << 30


def test_the_rayjob_grows_from_no_workers_and_retries_a_lost_head():
    *_, job = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    cluster = job["spec"]["rayClusterSpec"]
    head, (workers,) = cluster["headGroupSpec"]["template"]["spec"], cluster["workerGroupSpecs"]
    assert cluster["enableInTreeAutoscaling"]
    assert head["automountServiceAccountToken"]
    assert workers["replicas"] == 0
    described = {"metadata": {"name": "test", "namespace": "test"}, "spec": cluster}
    seen = autoscaling_config._derive_autoscaling_config_from_ray_cr(described)
    kind = seen["available_node_types"]["workers"]
    assert (kind["min_workers"], kind["max_workers"], kind["resources"]["CPU"]) == (0, 4, 8)
    assert job["spec"]["submissionMode"] == "SidecarMode"
    assert [each["tolerationSeconds"] < 120 for each in head["tolerations"]] == [True, True]


@pytest.mark.parametrize(("url", "code"), [("", 0), ("s3://bucket/a", 0), ("s3://bucket/a", 1)])
def test_the_rayjob_merges_a_finished_campaign_into_storage_if_asked(url, code):
    *_, job = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    # A shell beside the head splits the entrypoint; `ray job submit` joins it for one on the head.
    split = ["bash", "-ec", f"printf '%s\\n' {job['spec']['entrypoint']} ;"]
    command = subprocess.list2cmdline(subprocess.check_output(split, text=True).splitlines())
    write_programs({"foldcensus": f'echo "$*"; exit {code}'})
    env = {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"} | ({"RESULTS_URL": url} if url else {})
    output, _ = finish(subprocess.Popen(command, shell=True, env=env, **PIPES), code)
    submitted, *merged = output.splitlines()
    assert submitted == "submit /campaign/campaign.toml --catalog /results/catalog --address auto"
    assert merged == [f"merge /results/catalog --catalog {url}"] * (bool(url) and not code)


def test_the_schema_check_finds_wrong_unknown_and_missing_fields():
    group = {"properties": {"size": {"type": "integer"}}, "required": ["size"]}
    schema = {"properties": {"apiVersion": {}, "kind": {}, "groups": {"items": group}}}
    version = {"name": "v1", "served": True, "schema": {"openAPIV3Schema": schema}}
    definition = {"spec": {"group": "a.io", "names": {"kind": "A"}, "versions": [version]}}

    def faults(version, **group):
        job = {"apiVersion": f"a.io/{version}", "kind": "A", "groups": [group]}
        return " ".join(rayjob_schema.faults(job, definition))

    assert not faults("v1", size=1)
    assert "groups[0].size" in faults("v1", size="1")
    assert "'szie' was unexpected" in faults("v1", size=1, szie=1)
    assert "'size' is a required" in faults("v1")
    assert "does not define" in faults("v2", size=1)


def test_the_image_and_the_hosts_install_every_extra_that_a_job_may_need():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    needed = set(project["optional-dependencies"]) - {"benchmarks", "docs", "lint", "test"}
    for name in ("Dockerfile", "ssh-hosts.yaml"):
        (extras,) = re.findall(r'pip install .*\[(.*)\]"', (DEPLOY / name).read_text())
        assert set(extras.split(",")) == needed


def test_a_campaign_has_one_name_in_every_pod_and_an_ordinary_file_keeps_its_own():
    def name(path):
        return foldcensus.submit(path, engine="inline")["jobs"][0]["campaign"]

    text, volume = 'job = [{command = "census", n = 4}]', Path("volume").resolve()
    volume.mkdir()
    (volume / "small.toml").write_text(text)
    Path("link").symlink_to(volume)
    released = f"small-{zlib.crc32(bytes(volume / 'small.toml')):08x}"
    assert name("volume/small.toml") == name("link/small.toml") == released

    (volume / "small.toml").unlink()
    (volume / "small.toml").symlink_to("..data/small.toml")
    for folder in ("..2026_01_31_12_00_00.123", "..2026_01_31_13_00_00.456"):
        (volume / folder).mkdir()
        (volume / folder / "small.toml").write_text(text)
        (volume / "..data").unlink(missing_ok=True)
        (volume / "..data").symlink_to(folder)
        assert name("volume/small.toml") == released


def test_the_kernel_cache_serves_mixed_cpus_and_survives_damage(tmp_path):
    code = (
        "from foldcensus.samplers.common.rng import _draw, stream; "
        "print(_draw(stream(0)), sum(_draw.stats.cache_hits.values()))"
    )

    def draw(cache, **env):
        return finish(start(program=("-c", code), env={"NUMBA_CACHE_DIR": str(cache)} | env))[
            0
        ].split()

    (value, cold), generic = draw(tmp_path), {"NUMBA_CPU_NAME": "generic"}
    assert [cold, draw(tmp_path, **generic), draw(tmp_path)] == ["0", [value, "0"], [value, "1"]]
    files = list(tmp_path.rglob("_draw-*"))
    assert len(files) == 2
    for path in files:
        path.write_bytes(path.read_bytes()[:-9])
    assert draw(tmp_path) == draw(files[0] / "cannot be written") == [value, "0"]
    assert not list(PROJECT.glob("*/*/__pycache__/*.nb[ic]"))
