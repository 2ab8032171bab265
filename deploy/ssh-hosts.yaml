# For `ray up deploy/ssh-hosts.yaml`, run in the clone after `pip wheel --no-deps -w dist .`.
# Put in your hosts and user. Each host needs Python 3.11 or later, the same on all.
cluster_name: foldcensus
auth_mode: token
provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12]
auth:
  ssh_user: your-user
min_workers: 2
max_workers: 2
file_mounts:
  ~/foldcensus/dist: dist
  ~/foldcensus/examples: examples
setup_commands:
  - python3 -m venv ~/foldcensus/venv
  - ~/foldcensus/venv/bin/pip install "$(ls -t ~/foldcensus/dist/*.whl | head -1)[cluster]"
  - ~/foldcensus/venv/bin/pip install --force-reinstall --no-deps "$(ls -t ~/foldcensus/dist/*.whl | head -1)"
  # The launcher runs plain `ray` in a login shell.
  - grep -qs foldcensus/venv ~/.bashrc || echo 'export PATH=~/foldcensus/venv/bin:$PATH' >> ~/.bashrc
head_start_ray_commands:
  - ~/foldcensus/venv/bin/ray stop
  - >-
    RAY_AUTH_MODE=token ~/foldcensus/venv/bin/ray start --head --port=6379 --disable-usage-stats
    --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ~/foldcensus/venv/bin/ray stop
  - RAY_AUTH_MODE=token ~/foldcensus/venv/bin/ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
