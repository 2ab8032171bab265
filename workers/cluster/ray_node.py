"""One node of a cluster: `ray start`, with a token and with nothing that calls out."""

import io
import json
import logging
import os
import socket
import sys
import time
from contextlib import ExitStack, redirect_stdout
from importlib.metadata import entry_points
from importlib.util import find_spec

from foldcensus.errors import CheckError, InputError
from foldcensus.workers.cluster import machine, ray_cluster, ray_guards, ray_token
from foldcensus.workers.cluster.interrupts import Interrupts

log = logging.getLogger("foldcensus")


def require_jobs_support() -> None:
    """Ray Jobs needs more of Ray than foldcensus otherwise does."""
    if find_spec("aiohttp") is None:
        raise InputError("Ray Jobs needs an extra: in the clone, run pip install '.[cluster]'")


def _ray_command(arguments: list[str]) -> None:
    """Run `ray` in this process, so that our guards hold and the node's processes are ours."""
    (command,) = entry_points(group="console_scripts", name="ray")
    own, sys.argv = sys.argv, ["ray", *arguments]
    try:
        with redirect_stdout(io.StringIO()):
            command.load()()
    except SystemExit as stop:
        if stop.code:
            raise RuntimeError(f"`ray {arguments[0]}` has failed") from None
    finally:
        sys.argv = own


def _arguments(address: str | None, port: int, jobs: bool, temp_dir: str | None) -> list[str]:
    if address is not None:
        return [f"--address={address}"]
    arguments = ["--head", f"--port={port}", f"--include-dashboard={jobs}", "--no-monitor"]
    with socket.socket() as probe:  # Any free port will do: clients ask the head for it.
        probe.bind(("127.0.0.1", 0))
        arguments.append(f"--dashboard-port={probe.getsockname()[1]}")
    return [*arguments, f"--temp-dir={temp_dir}"] if temp_dir else arguments


def serve(
    address: str | None,
    host: str | None,
    port: int,
    cpus: int | None,
    jobs: bool,
    temp_dir: str | None,
) -> None:
    """Be the head, or join the one at `address`, until a signal comes or the head goes."""
    if os.environ.get(ray_token.MODE, "token") != "token":
        raise InputError("a node needs a token: unset RAY_AUTH_MODE")
    if address is not None and not ray_token.exists():
        raise InputError(f"cannot join a Ray cluster at {address}: {ray_token.ADVICE}")
    if jobs:
        require_jobs_support()
    arguments = _arguments(address, port, jobs, temp_dir)
    if host:
        arguments.append(f"--node-ip-address={host}")
    cpus = machine.local_cpus() if cpus is None else cpus
    store = min(ray_cluster.STORE_BYTES_PER_WORKER * max(cpus, 2), int(machine.local_memory() / 4))
    store = machine.shareable(store, 0)
    arguments += [f"--num-cpus={cpus}", "--num-gpus=0", f"--object-store-memory={store}"]
    arguments += ["--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0"]
    arguments += [f"--memory={ray_cluster.task_memory(store)}"]
    arguments += [f"--resources={json.dumps(ray_cluster.NO_TPU)}"]
    arguments += [f"--labels={ray_token.LABEL}=yes"]
    loopback = bool(host) and ray_cluster.is_loopback(f"{host}:{port}")
    with Interrupts() as interrupts, ExitStack() as stack:
        stack.enter_context(ray_cluster.own_node(address is None, loopback))
        if address is None:
            stack.enter_context(ray_guards.silent_head(jobs))
        stack.enter_context(ray_cluster.owning_children())
        with ray_cluster.explaining_refusal(address or "this machine"):
            _ray_command(["start", *arguments])
        interrupts.reclaim()
        from ray.util import get_node_ip_address

        head = address or f"{host or get_node_ip_address()}:{port}"
        log.warning("this node is up, with %d worker(s); the head is at %s", cpus, head)
        with interrupts.allowed():
            while ray_cluster.has_child("raylet"):
                time.sleep(1)
    raise CheckError("Ray has stopped on this node: the head is gone, or see Ray's logs")
