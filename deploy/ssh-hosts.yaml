# For `ray up deploy/ssh-hosts.yaml`, run in the clone after `pip wheel --no-deps -w dist .`.
# Put in your hosts and user. Each host needs Python 3.11 or later, the same on all, and rsync.
# The launcher needs Ray 2.61 or later: earlier ones refuse `auth_mode`, which hands out the token.
# End the cluster with `ray exec deploy/ssh-hosts.yaml 'foldcensus/deploy/own-ray end'`. Do not use
# `ray down`, which ends every Ray process of yours on the head, of whatever cluster.
cluster_name: foldcensus
auth_mode: token
provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12]
auth:
  ssh_user: your-user
  # ssh_private_key: ~/.ssh/cluster  # Copied to the head, if it has no key for the workers.
min_workers: 2
max_workers: 2
file_mounts:
  ~/foldcensus/dist: dist
  ~/foldcensus/examples: examples
  ~/foldcensus/deploy: deploy
setup_commands:
  - python3 -m venv ~/foldcensus/venv
  - ~/foldcensus/venv/bin/pip install "$(ls -t ~/foldcensus/dist/*.whl | head -1)[cluster,all-atom,xlsx]" 'ray>=2.61'
  - ~/foldcensus/venv/bin/pip install --force-reinstall --no-deps "$(ls -t ~/foldcensus/dist/*.whl | head -1)"
head_start_ray_commands:
  - ~/foldcensus/deploy/own-ray start --port=6379 --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ~/foldcensus/deploy/own-ray start --address=$RAY_HEAD_IP:6379
