"""`merge` to and from a real S3 server, on loopback."""

import os
import re
import select
import socket
import socketserver
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
from pyarrow import fs

import foldcensus
from foldcensus.catalog.merging import lease, s3
from foldcensus.catalog.store import Store
from foldcensus.catalog.workspace import Workspace
from tests.support import contents, start
from tests.support.merging import NOTHING_NEW, RELEASED_RUNS, has_no_stray_files, released, rewrite
from tests.support.s3_server import ACCESS_KEY

SECRET_KEY = "dummy-secret-key"
HP8 = "lattice=cubic/model=hp/n=8/"
SETS = "contact_sets/lattice=cubic/n=8/"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The port. Every setting is explicit, so the client asks no other address for any."""
    nowhere = str(tmp_path_factory.mktemp("aws") / "none")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("AWS_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        for name, value in {
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_REGION": "us-east-1",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": ACCESS_KEY,
            "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
            "AWS_CONFIG_FILE": nowhere,
            "AWS_SHARED_CREDENTIALS_FILE": nowhere,
        }.items():
            patch.setenv(name, value)
        with start(program=("-m", "tests.support.s3_server"), stderr=None) as process:
            try:
                port = int(process.stdout.readline())
                patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{port}")
                yield port
            finally:
                process.kill()


class Bucket:
    """A new bucket, and a client of it that is not the product's."""

    def __init__(self, port):
        self.client = fs.S3FileSystem(
            access_key=ACCESS_KEY,
            secret_key=SECRET_KEY,
            region="us-east-1",
            endpoint_override=f"127.0.0.1:{port}",
            scheme="http",
            allow_bucket_creation=True,
        )
        self.client.create_dir(name := f"b{uuid.uuid4().hex}")
        self.root = f"{name}/my results"
        self.url = f"s3://{self.root}"

    def names(self):
        found = self.client.get_file_info(fs.FileSelector(self.root, recursive=True))
        return sorted(each.path.removeprefix(self.root + "/") for each in found if each.is_file)

    def get(self, name):
        with self.client.open_input_stream(f"{self.root}/{name}") as stream:
            return stream.read()

    def put(self, name, content):
        with self.client.open_output_stream(f"{self.root}/{name}") as stream:
            stream.write(content)

    def copied_down(self):
        folder = Path(uuid.uuid4().hex)
        for name in self.names():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(self.get(name))
        return folder


@pytest.fixture
def bucket(server):
    return Bucket(server)


@contextmanager
def link_to(port, monkeypatch, most_bytes=float("inf")):
    """Send the client through a relay that goes dead once this much has been uploaded."""

    class Relay(socketserver.BaseRequestHandler):
        sent = 0

        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as far, suppress(OSError):
                while Relay.sent < most_bytes:
                    end = select.select([self.request, far], [], [])[0][0]
                    if not (data := end.recv(1 << 16)):
                        return
                    Relay.sent += len(data) * (end is not far)
                    (self.request if end is far else far).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, args=[0.01]).start()
        try:
            with monkeypatch.context() as patch:
                patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{relay.server_address[1]}")
                yield Relay
        finally:
            relay.shutdown()


def test_a_catalog_goes_up_across_and_down(server, bucket, cli):
    foldcensus.census(8, designing_only=True, catalog="some", engine="inline")
    foldcensus.merge("some", catalog=Path(bucket.url))
    source = released("a", HP8, "runs", "densities", "minima", "run_arrays", "sequence_ids")
    result = cli("merge", source, "--catalog", bucket.url + "/", "--format", "json").json
    assert (result["catalog"], result["runs_added"]) == (bucket.url, RELEASED_RUNS)
    copy, other = bucket.copied_down(), Bucket(server)
    assert has_no_stray_files(copy) and not (copy / "work").exists()
    foldcensus.merge(bucket.url, catalog=other.url)
    foldcensus.merge(other.url, catalog="down")
    assert contents(copy) == contents("down") == contents("a")
    for source in ("a", "some", bucket.url):
        result = foldcensus.merge(source, catalog=bucket.url)
        assert result == result | NOTHING_NEW


def test_a_conflict_or_a_damaged_object_changes_nothing(server, bucket, cli):
    foldcensus.merge(released("a", SETS), catalog=bucket.url)
    names = bucket.names()
    rewrite(released("b", SETS, HP8), SETS, lambda rows: rows[1:])
    with pytest.raises(foldcensus.CheckError, match="contact_sets"):
        foldcensus.merge("b", catalog=bucket.url)
    assert bucket.names() == names
    bucket.put(names[1], bucket.get(names[1])[::-1])
    other = Bucket(server)
    for target in ("down", other.url):
        cli("merge", bucket.url, "--catalog", target).refused(names[1], "checksum")
    assert Store("down").manifest() == Store(copy := other.copied_down()).manifest() == {}
    assert has_no_stray_files(copy)
    bucket.client.delete_file(f"{bucket.root}/catalog.json")
    cli("merge", "a", "--catalog", bucket.url).refused("catalog.json is missing")


def test_an_upload_that_is_cut_off_shows_nothing_and_the_next_finishes_it(
    server, bucket, monkeypatch
):
    store, rng = Store(released("a", SETS)), np.random.default_rng(0)
    names = "bits_0", "bits_1", "bits_2", "conformations", "walks"
    foldcensus.merge("a", catalog=bucket.url)
    before = contents("a")
    for n, rows in ((20, 25_000), (21, 300_000)):  # 1 MB, and 13 MB in two parts
        columns = {name: rng.integers(2**63, size=rows) for name in names}
        staged = Workspace(store, "test").stage("sets", "contact_sets", [columns])
        store.publish({f"contact_sets/lattice=cubic/n={n}/part-000000.parquet": staged})
    monkeypatch.setattr(s3, "ATTEMPTS", 1)
    with link_to(server, monkeypatch, 12e6), pytest.raises(foldcensus.CatalogError, match="answer"):
        foldcensus.merge("a", catalog=bucket.url)
    assert contents(bucket.copied_down()) == before
    assert any(name.startswith(lease.TICKETS) for name in bucket.names())
    monkeypatch.setattr(lease, "_CLOCK_STEP", -lease.SECONDS)  # Tickets are stale in a second.
    with link_to(server, monkeypatch) as relay:
        assert foldcensus.merge("a", catalog=bucket.url)["censuses_added"] == 2
    assert 0 < relay.sent - staged.stat().st_size < 5e5  # The finished file is not sent again.
    copy = bucket.copied_down()
    assert contents(copy) == contents("a") and not (copy / "work").exists()


def test_writers_at_once_lose_nothing(bucket):
    views = "census_summary/", "designability_counts/"
    sources = [
        released(model + lattice, *(f"{view}lattice={lattice}/model={model}/" for view in views))
        for lattice, model in (("cubic", "hp"), ("cubic", "mhp"), ("square", "hp"))
    ]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda source: foldcensus.merge(source, catalog=bucket.url), sources))
    for source in sources:
        foldcensus.merge(source, catalog="all")
    assert contents(bucket.copied_down()) == contents("all")


def test_a_ticket_is_renewed_and_a_stalled_writer_publishes_nothing(bucket, monkeypatch):
    foldcensus.merge(released("a", SETS), catalog=bucket.url)
    manifest, write = bucket.get("catalog.json"), s3.Objects.write

    def stalling(self, name, blocks):
        write(self, name, blocks)
        if name.startswith("work/manifests"):
            monkeypatch.setattr(lease, "SECONDS", 0)

    with monkeypatch.context() as patch:
        patch.setattr(lease, "SECONDS", 1.0)
        with lease.Lease(s3.Objects(bucket.url)) as held:
            threading.Event().wait(1.1)
            assert held.is_held()
    monkeypatch.setattr(s3.Objects, "write", stalling)
    with pytest.raises(foldcensus.CatalogError, match="lost its turn"):
        foldcensus.merge(released("b", "census_summary/" + HP8), catalog=bucket.url)
    assert bucket.get("catalog.json") == manifest


def test_a_bad_setting_gets_a_clear_error_without_the_keys(bucket, cli, monkeypatch):
    released("a", SETS)
    monkeypatch.setattr(s3, "ATTEMPTS", 1)
    cli("merge", bucket.url).refused("no catalog at " + bucket.url)
    cli("merge", "s3://missing/x").refused("no bucket missing")
    cli("merge", "a", "--catalog", "s3://missing").refused("no bucket missing")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # It is ours, and does not listen.
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        for name, value, words in (
            ("AWS_ACCESS_KEY_ID", "hush-hush", "refused access"),
            ("AWS_SECRET_ACCESS_KEY", "", "set both"),
            ("AWS_ENDPOINT_URL", f"http://{address}", f"no answer from {address}"),
            ("AWS_ENDPOINT_URL", f"http://me:hush@{address}", "no keys in it"),
        ):
            with monkeypatch.context() as patch:
                patch.setenv(name, value)
                result = cli("merge", "a", "--catalog", bucket.url)
            result.refused(words)
            assert not any(secret in result.err for secret in ("hush", ACCESS_KEY, SECRET_KEY))
    assert os.listdir() == ["a"]


def test_unlisted_objects_are_adopted_or_set_aside(bucket, caplog):
    foldcensus.merge(released("a", HP8), catalog=bucket.url)
    old = bucket.get("catalog.json")
    foldcensus.merge(released("all"), catalog=bucket.url)
    bucket.put("catalog.json", old)
    bucket.put("runs/part-cut.parquet", b"PAR1")
    foldcensus.merge(released("b", SETS), catalog=bucket.url)
    copy = bucket.copied_down()
    assert contents(copy) == contents("all") and has_no_stray_files(copy)
    (aside,) = copy.glob("set-aside/*/runs/part-cut.parquet")
    assert aside.read_bytes() == b"PAR1" and aside.parts[-3] in caplog.text


def test_a_merge_mends_damaged_ids(bucket):
    foldcensus.merge(released("a", "sequence_ids"), catalog=bucket.url)
    (name,) = (name for name in bucket.names() if name.startswith("sequence_ids"))
    bucket.put(name, bucket.get(name)[::-1])
    assert foldcensus.merge("a", catalog=bucket.url)["sequence_ids_added"] == 2
    copy = bucket.copied_down()
    assert contents(copy) == contents("a") and list(copy.glob(f"set-aside/*/{name}"))


def test_a_listing_has_more_objects_than_one_answer(bucket):
    names = {f"folder/{k}" for k in range(1010)}
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: bucket.put(name, b"x"), names))
    assert set(s3.Objects(bucket.url).listing()) == names


def test_the_proxy_variables_are_followed(server, bucket, monkeypatch, caplog):
    """The relay serves as a proxy, since the server takes a request for a whole URL."""
    bucket.put("a", b"x")
    with link_to(server, monkeypatch) as relay, monkeypatch.context() as patch:
        patch.setenv("http_proxy", os.environ["AWS_ENDPOINT_URL"].replace("//", "//me:hush@"))
        patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server}")
        assert list(s3.Objects(bucket.url).listing()) == ["a"] and relay.sent == 0
        patch.setattr(s3, "_LOOPBACK", re.compile(""))  # The server now counts as another host.
        assert list(s3.Objects(bucket.url).listing()) == ["a"] and (sent := relay.sent) > 0
        for name, value in (
            ("no_proxy", "example.org,127.0.0.1"),
            ("http_proxy", "socks5://me:hush@127.0.0.1:1"),
            ("http_proxy", "http://127.0.0.1:hush"),
        ):
            with monkeypatch.context() as other:
                other.setenv(name, value)
                assert list(s3.Objects(bucket.url).listing()) == ["a"] and relay.sent == sent
    assert caplog.text.count("http_proxy is not like") == 2 and "hush" not in caplog.text
