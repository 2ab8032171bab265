"""The census on real Ray processes."""

import re
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import foldcensus
from tests.support import EAGER_CHECKPOINTS, contents, finish, start, wait_for
from tests.support.cluster import busy_workers, free_port

CATALOG = "foldcensus-catalog"


@pytest.fixture(scope="module")
def inline_16(tmp_path_factory):
    path = tmp_path_factory.mktemp("inline")
    foldcensus.census(16, contact_sets=True, catalog=path, engine="inline")
    return contents(path)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_private_instance_stays_on_loopback_and_survives_a_killed_worker(inline_16):
    process = start("census", "--n", 16, "--contact-sets", "--engine", "ray", "--workers", 3)
    worker = wait_for(lambda: busy_workers(process))[0]
    worker.kill()
    family = psutil.Process(process.pid).children(recursive=True)
    pids = {member.pid for member in family}
    sockets = [c for c in psutil.net_connections() if c.pid in pids and c.status == "LISTEN"]
    assert sockets
    assert {c.laddr.ip for c in sockets} <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}
    commands = [p.info["cmdline"] or [] for p in psutil.process_iter(["cmdline"]) if p.pid in pids]
    assert not any(word.endswith("dashboard.py") for command in commands for word in command)
    assert "a worker died" in finish(process)[1]
    assert contents(CATALOG) == inline_16
    wait_for(lambda: all(map(is_gone, family)))


def test_a_killed_coordinator_resumes(inline_16):
    command = "census", "--n", 16, "--contact-sets", "--engine", "ray"
    process = start(*command, "--workers", 1, program=EAGER_CHECKPOINTS)
    wait_for(lambda: len(list(Path().glob("*/work/*/*/part-*.parquet"))) >= 3)
    family = psutil.Process(process.pid).children(recursive=True)
    agents = [member for member in family if "Agent" in " ".join(member.cmdline())]
    process.kill()
    wait_for(lambda: all(is_gone(member) for member in family if member not in agents))
    for agent in agents:  # These idle for a minute before they notice and exit.
        with suppress(psutil.NoSuchProcess):
            agent.kill()
    finish(process, -9)
    assert foldcensus.sql("FROM census_summary") == []
    _, err = finish(start(*command, "--workers", 2))
    done, shards = map(int, re.search(r"resuming with (\d+) of (\d+)", err).groups())
    assert 2 <= done < shards
    assert contents(CATALOG) == inline_16


def test_an_unreachable_address_is_refused(cli):
    address = f"127.0.0.1:{free_port()}"
    cli("census", "--n", 8, "--address", address).refused("cannot reach", address)


def test_a_private_instance_spills_to_a_temporary_folder_too_long_for_its_sockets():
    (folder := Path("a temporary folder with a long name").resolve()).mkdir()
    code = """if True:
        import os, pathlib, numpy
        from foldcensus.workers.cluster import interrupts, ray_cluster
        with interrupts.Interrupts() as own, ray_cluster.connected(None, 1, own, 80 << 20):
            import ray
            kept = [ray.put(numpy.ones(30 << 20, "u1")) for _ in range(4)]
            files = pathlib.Path(os.environ["TMPDIR"]).glob("fc-spill*/*/*")
            print(sum(path.stat().st_size for path in files) >> 20)"""
    output, _ = finish(start(program=("-c", code), env={"TMPDIR": str(folder)}))
    assert int(output) >= 30 and not list(folder.glob("fc-spill*"))
