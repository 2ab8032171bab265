"""Starting a private Ray instance, or joining a cluster."""

import ipaddress
import logging
import os
import resource
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import psutil

from foldcensus.errors import InputError
from foldcensus.workers.cluster import machine, ray_guards, ray_output, ray_token, sentinel
from foldcensus.workers.cluster.interrupts import Interrupts

_DEFAULTS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or Ray ships the working folder to every worker
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
NO_TPU = {"TPU": 0}  # On a machine that has one, Ray would ask a metadata address about it.
_CONNECT_SECONDS = 3.0
STORE_BYTES_PER_WORKER = 192 << 20
_LONGEST_TEMPORARY_FOLDER = 24  # Ray's sockets live under it, and their paths may have 103 bytes.


def split_address(address: str) -> tuple[str, int]:
    """The host and port of a cluster's head."""
    host, _, port = address.rpartition(":")
    if "/" in address or not host or not (port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(f"--address must be HOST:PORT of a Ray head, or auto, not {address!r}")
    host = host.strip("[]")
    return host.removeprefix("::ffff:") if "." in host else host, int(port)


def probe(address: str) -> None:
    """Fail at once if nothing listens at the address; Ray itself would retry for minutes."""
    try:
        socket.create_connection(split_address(address), _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot reach a Ray cluster at {address}: {error}") from None


def is_loopback(address: str) -> bool:
    """Whether an address is of a head that only this machine can reach."""
    if address == "auto":
        return False
    host = split_address(address)[0]
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _as_given(address: str) -> str:
    """Ray replaces 127.0.0.1 by the machine's address, where a head on loopback does not listen.

    It leaves the same address alone in IPv6's notation.
    """
    if address != "auto":
        host, port = split_address(address)
        if host in ("localhost", ray_guards.LOOPBACK):
            return f"[::ffff:{ray_guards.LOOPBACK}]:{port}"
    return address


@contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set variables for a while, or unset those that are None, and leave all others alone."""

    def assign(name: str, value: str | None) -> None:
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value

    with ExitStack() as stack:
        for name, value in values.items():
            stack.callback(assign, name, os.environ.get(name))
            assign(name, value)
        yield


@contextmanager
def settings() -> Iterator[None]:
    """Our defaults for Ray's switches, for this process and its children. Import Ray after this."""
    values = {name: value for name, value in _DEFAULTS.items() if name not in os.environ}
    if os.environ.get("RAY_grpc_enable_http_proxy", "0").lower() not in ("1", "true"):  # noqa: SIM112
        # Ray's metrics, which carry the token, ignore that switch. For gRPC, empty means no proxy.
        values["grpc_proxy"] = ""
    with environment(values):
        yield


def _raise_open_file_limit() -> None:
    """Ray keeps a socket for each worker that it talks to. Its processes inherit the limit."""
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    with suppress(ValueError, OSError):  # macOS calls it unlimited, and refuses that.
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))


def task_memory(store: int) -> int:
    """What a node offers to tasks. Ray's own count knows of no Slurm allocation."""
    memory = int(machine.local_memory())
    return max(memory - store, memory // 4)


@contextmanager
def _with_token(required: bool) -> Iterator[None]:
    """Turn the token on, as Ray itself does from 2.61, unless the user has chosen."""
    with ExitStack() as stack:
        stack.callback(ray_guards.reread_settings, required=False)
        stack.enter_context(environment({ray_token.MODE: os.environ.get(ray_token.MODE, "token")}))
        ray_guards.reread_settings(required)
        yield


@contextmanager
def own_node(is_head: bool, loopback: bool) -> Iterator[None]:
    """The settings of a node that we start, for as long as it runs."""
    _raise_open_file_limit()
    if is_head and os.environ.get(ray_token.MODE, "token") == "token":
        ray_token.create_if_missing()
    with ExitStack() as stack:
        stack.enter_context(settings())
        import ray  # noqa: F401  (before the switch for loopback, or no node could join another)

        stack.enter_context(_with_token(required=True))
        if loopback:
            stack.enter_context(environment({"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}))
            stack.enter_context(ray_guards.on_loopback())
        yield


def _end_children(spared: set[psutil.Process]) -> None:
    for child in set(psutil.Process().children()) - spared:
        with suppress(psutil.Error):
            child.suspend()  # so that it starts no more
            for process in (*child.children(recursive=True), child):
                with suppress(psutil.Error):
                    process.kill()


@contextmanager
def owning_children() -> Iterator[None]:
    """End the processes that this block starts, and theirs, when it ends."""
    before = set(psutil.Process().children())
    try:
        yield
    finally:
        _end_children(before)


def has_child(name: str) -> bool:
    """Whether this process has a live child of that name."""
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if child.name() == name and child.status() != psutil.STATUS_ZOMBIE:
                return True
    return False


@contextmanager
def _interruptible(interrupts: Interrupts) -> Iterator[None]:
    """A block in which Ctrl-C breaks off the start of Ray's processes, and ends them.

    Ray cannot shut down what is half started. Its next step, connecting, must not be broken off.
    """
    before = set(psutil.Process().children())
    try:
        with interrupts.allowed():
            yield
    except BaseException:
        _end_children(before)
        raise


@contextmanager
def _private(workers: int, store: int, interrupts: Interrupts) -> Iterator[None]:
    short = len(tempfile.gettempdir()) <= _LONGEST_TEMPORARY_FOLDER
    with (
        own_node(is_head=True, loopback=True),
        tempfile.TemporaryDirectory(
            prefix="fc", dir=None if short else "/tmp", ignore_cleanup_errors=True
        ) as folder,
        tempfile.TemporaryDirectory(prefix="fc-spill", ignore_cleanup_errors=True) as spill,
        ray_output.Muting() as muting,
    ):
        import ray

        try:
            with (
                ray_guards.silent_head(),
                ray_guards.lean_start(partial(_interruptible, interrupts)),
                ray_output.without_information(),
                muting.new_threads(),
            ):
                ray.init(
                    address="local",
                    num_cpus=workers,
                    num_gpus=0,
                    resources=dict(NO_TPU),
                    include_dashboard=False,
                    object_store_memory=store,
                    object_spilling_directory=None if short else spill,
                    _memory=task_memory(store),
                    _node_ip_address=ray_guards.LOOPBACK,
                    _temp_dir=folder,
                    **_QUIET,
                )
            yield
        finally:
            with muting.this_thread():
                ray.shutdown()


@contextmanager
def _joined(address: str) -> Iterator[None]:
    port = None if address == "auto" else split_address(address)[1]
    with settings(), ExitStack() as stack, ray_output.Muting() as muting:
        if ray_token.MODE not in os.environ and ray_token.is_needed_here(port):
            stack.enter_context(_with_token(required=False))
        import ray

        try:
            with (
                explaining_refusal(address),
                ray_output.without_information(),
                muting.new_threads(),
            ):
                ray.init(address=_as_given(address), **_QUIET)
            with _watched(head_address()):
                yield
        finally:
            if not ray.is_initialized() or head_answers():  # or Ray would wait for the head
                with muting.this_thread():
                    ray.shutdown()


def is_connected() -> bool:
    """Whether this program is connected to Ray. It does not import Ray to find out."""
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


def head_address() -> str:
    """HOST:PORT of the cluster that we are connected to."""
    import ray

    host, port = split_address(ray.get_runtime_context().gcs_address)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


@contextmanager
def connected(
    address: str | None, workers: int, interrupts: Interrupts, store_bytes: int = 0
) -> Iterator[None]:
    """Be connected to Ray. A connection that the calling program made is used and left open."""
    if is_connected():
        if address not in (None, "auto", head_address()):
            raise InputError(f"this program is already connected to another Ray than {address}")
        yield
        return
    store = store_bytes or machine.shareable(STORE_BYTES_PER_WORKER * workers, 0)
    with _private(workers, store, interrupts) if address is None else _joined(address):
        yield


@contextmanager
def _watched(head: str) -> Iterator[None]:
    command = [sys.executable, "-I", sentinel.__file__, *map(str, split_address(head))]
    watcher = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
    )
    try:
        yield
    finally:
        watcher.communicate(b"done")


@contextmanager
def explaining_refusal(address: str) -> Iterator[None]:
    """Turn Ray's many errors on joining into one line."""
    from ray.exceptions import AuthenticationError

    try:
        yield
    except InputError:
        raise
    except (AuthenticationError, OSError, ValueError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0]
        if isinstance(error, AuthenticationError) or "authenticat" in str(error).lower():
            cause = ray_token.ADVICE
        elif not cause:  # Older Rays do not say why.
            cause = f"perhaps {ray_token.ADVICE}, and set {ray_token.MODE}=token"
        raise InputError(f"cannot join a Ray cluster at {address}: {cause}") from None


def head_answers() -> bool:
    """Whether the head of the cluster that we are connected to still takes connections."""
    try:
        probe(head_address())
    except InputError:
        return False
    return True
