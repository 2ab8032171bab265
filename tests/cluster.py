"""A real Ray cluster on loopback, made of processes that the tests own."""

import secrets
import socket
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support import start, wait_for


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def kill_tree(process):
    with suppress(psutil.NoSuchProcess):
        top = psutil.Process(process.pid)
        for member in [top, *top.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def busy_workers(process):
    """The Ray workers under a process that are running a task."""
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            title = " ".join(child.cmdline())
            if title.startswith("ray::") and not title.startswith(
                ("ray::IDLE", "ray::Dash", "ray::Runtime")
            ):
                found.append(child)
    return found


class Cluster:
    def __init__(self):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.env = {
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
        }
        self.nodes = []
        self._folder = tempfile.TemporaryDirectory(
            prefix="fc", dir="/tmp", ignore_cleanup_errors=True
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for node in self.nodes:
            kill_tree(node)
        self._folder.cleanup()

    def start_head(self, cpus):
        options = "--head", f"--port={self.port}", "--include-dashboard=false"
        return self._start(cpus, *options, f"--temp-dir={self._folder.name}")

    def _start(self, cpus, *options, env=None):
        folder = Path(tempfile.mkdtemp(dir=self._folder.name))
        with (folder / "log").open("w") as log:
            node = start(
                "start",
                "--block",
                "--node-ip-address=127.0.0.1",
                f"--num-cpus={cpus}",
                "--object-store-memory=200000000",
                *options,
                program=("-um", "tests.ray_node"),
                env=self.env | (env or {}),
                cwd=folder,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        self.nodes.append(node)
        wait_for(lambda: node.poll() is not None or "--block" in (folder / "log").read_text())
        assert node.poll() is None, (folder / "log").read_text()
        return node
