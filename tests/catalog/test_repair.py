"""No result is destroyed: unlisted files are adopted or set aside, and `repair` rebuilds."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import foldcensus
from foldcensus.catalog.database import new_database
from foldcensus.catalog.ids import add_ids
from foldcensus.catalog.recovery.soundness import flaw_of
from foldcensus.catalog.store import Store
from tests.support import PROJECT, contents
from tests.support.merging import RELEASED, has_no_stray_files, released, rewrite, snapshot

CATALOG = Path("foldcensus-catalog")
MANIFEST = CATALOG / "catalog.json"
HP8 = "lattice=cubic/model=hp/n=8/"
EXACT = "93993d9d754f731d-0"


def solved(catalog=CATALOG):
    rows = foldcensus.sql("SELECT sequence FROM runs ORDER BY ALL", catalog=catalog)
    return [row["sequence"] for row in rows]


def set_aside(catalog=CATALOG):
    """The names that the files had."""
    folders = Path(catalog).glob("set-aside/*")
    return {p.relative_to(f).as_posix() for f in folders for p in f.rglob("*") if p.is_file()}


def overlay(source, target):
    shutil.copytree(source, target, dirs_exist_ok=True)


@pytest.mark.parametrize("finder", ["repair", "a write", "merge"])
def test_a_result_that_an_old_manifest_omits_is_adopted(finder, caplog):
    foldcensus.exact("HPPHPH")
    old = MANIFEST.read_bytes()
    foldcensus.exact("HHHHHH")
    MANIFEST.write_bytes(old)
    assert solved() == ["HPPHPH"] and "run `foldcensus repair`" in caplog.text
    if finder == "repair":
        (row,) = foldcensus.repair()
        assert (row["adopted"], row["set_aside"]) == (3, "")
    elif finder == "a write":
        add_ids(Store(CATALOG), {"a": "HPPH"})
        assert "adopted 3 file(s)" in caplog.text
    else:
        foldcensus.merge(CATALOG, catalog=CATALOG)
    assert solved() == ["HHHHHH", "HPPHPH"] and not set_aside()


def test_a_catalog_that_is_copied_over_another_loses_nothing():
    for catalog, lengths, sequences in (("a", "6-7", "HPPH HHHH"), ("b", "7-8", "HPPH PPPPP")):
        for each in (catalog, "both"):
            foldcensus.census(lengths, contact_sets=True, catalog=each, engine="inline")
            foldcensus.batch("exact", {k: k for k in sequences.split()}, catalog=each)
    overlay("b", "a")
    foldcensus.repair(catalog="a")
    assert contents("a") == contents("both") and has_no_stray_files("a")


def test_a_census_that_is_unlisted_is_not_computed_again():
    released(CATALOG, HP8)
    MANIFEST.write_text(json.dumps({"format_version": 1, "files": {}}))
    foldcensus.census(8, "hp", engine="inline")
    assert Store(CATALOG).manifest() == Store(released("whole", HP8)).manifest()


@pytest.mark.parametrize("source", [RELEASED, PROJECT / "tests/released/481a61f/catalog"])
@pytest.mark.parametrize("is_cut", [False, True])
def test_the_manifest_of_a_release_is_rebuilt(source, is_cut, cli):
    shutil.copytree(source, CATALOG)
    if is_cut:
        MANIFEST.write_bytes(MANIFEST.read_bytes()[:500])
    else:
        MANIFEST.unlink()
    for command in (("exact", "HPPH"), ("sql", "FROM runs"), ("merge", source), ("report",)):
        cli(*command).refused("catalog.json", "foldcensus repair")
    assert "is rebuilt" in cli("repair").out
    assert Store(CATALOG).manifest() == Store(source).manifest()
    assert set_aside() == ({"catalog.json"} if is_cut else set())


@pytest.mark.parametrize("view", ["sequences", "designability_counts", "census_summary"])
def test_an_unfinished_census_is_never_listed(view):
    rewrite(released(CATALOG, HP8), f"sequences/{HP8}", lambda rows: rows, parts=2)
    Store(CATALOG).files(view)[-1].unlink()
    MANIFEST.unlink()
    names = set(snapshot(CATALOG))
    _, row = foldcensus.repair()
    assert "n=8" in row["result"] and "unfinished" in row["set_aside"]
    assert Store(CATALOG).manifest() == {} and set_aside() == names


def test_contact_sets_that_repeat_are_not_taken_for_whole_ones():
    def with_a_twin(rows):
        twin = next(row for row in rows[:-1] if row["walks"] == rows[-1]["walks"])
        return [*rows[:-1], twin]

    rewrite(released(CATALOG, HP8, "contact_sets"), "contact_sets/", with_a_twin)
    MANIFEST.unlink()
    foldcensus.repair()
    assert set_aside() == {"contact_sets/lattice=cubic/n=8/part-000000.parquet"}


def test_what_was_set_aside_can_be_copied_back():
    whole = contents(released(CATALOG))
    (path,) = Store(CATALOG).files("minima")
    path.unlink()
    (row,) = foldcensus.repair()
    assert row["set_aside"] == f"{path} is missing" and solved() == []
    overlay(RELEASED / "minima", CATALOG / "minima")
    overlay(row["moved_to"], CATALOG)
    foldcensus.repair()
    assert contents(CATALOG) == whole


def test_runs_that_contradict_listed_ones_are_set_aside():
    def wrong(rows):
        return [
            row | {"details": json.dumps(json.loads(row["details"]) | {"degeneracy": 25})}
            if row["run_id"] == EXACT
            else row
            for row in rows
        ]

    rewrite(released("b"), "runs/", wrong)
    foldcensus.merge("b", catalog=CATALOG)
    overlay(released("a"), CATALOG)
    assert any("contradicts" in row["set_aside"] for row in foldcensus.repair())
    assert contents(CATALOG) == contents("a")


def test_a_designing_only_census_keeps_the_files_of_a_damaged_full_one():
    names = set(Store(released(CATALOG, HP8)).manifest())
    Store(CATALOG).files("designability_counts")[0].write_bytes(b"")
    foldcensus.census(8, designing_only=True, engine="inline")
    assert set_aside() == names
    assert foldcensus.census(8, "hp", engine="inline")[0]["kind"] == "full"


def test_files_of_the_user_are_left_alone():
    released(CATALOG, "runs/", "run_arrays/")
    for name in ("runs/mine.parquet", "runs/notes/part-1.parquet", "../outside.parquet"):
        (CATALOG / name).parent.mkdir(exist_ok=True)
        (CATALOG / name).write_text("mine")
    assert foldcensus.repair() == []
    files = {"runs/../../outside.parquet": {"size": 0, "crc32": 0}}
    MANIFEST.write_text(json.dumps({"format_version": 1, "files": files}))
    foldcensus.repair()
    assert sum(path.read_bytes() == b"mine" for path in Path().rglob("*.parquet")) == 3
    assert Path("outside.parquet").exists() and (CATALOG / "runs/mine.parquet").exists()


def test_repair_refuses_a_newer_catalog_and_makes_none(cli):
    cli("repair").refused("no catalog")
    assert not CATALOG.exists()
    released(CATALOG)
    MANIFEST.write_text(json.dumps({"format_version": 2}))
    before = snapshot(CATALOG)
    cli("repair").refused("newer")
    assert snapshot(CATALOG) == before


@pytest.mark.parametrize("mender", ["repair", "merge", "the same ids"])
def test_a_damaged_file_of_ids_is_mended(mender):
    for catalog in ("a", CATALOG):
        add_ids(Store(catalog), {"é": "HPPH"}, "chains.csv")
    (path,) = Store(CATALOG).files("sequence_ids")
    path.write_bytes(path.read_bytes()[::-1])
    if mender == "repair":
        assert str(path) in foldcensus.repair()[0]["set_aside"]
        assert foldcensus.sql("FROM sequence_ids") == []
        overlay("a/sequence_ids", path.parent)
        foldcensus.repair()
    elif mender == "merge":
        assert foldcensus.merge("a")["sequence_ids_added"] == 1
    else:
        add_ids(Store(CATALOG), {"é": "HPPH"}, "chains.csv")
    assert contents(CATALOG) == contents("a") and has_no_stray_files(CATALOG)
    assert set_aside() == {f"sequence_ids/{path.name}"}


def test_a_merge_names_the_unlisted_files_of_its_source(caplog):
    overlay(RELEASED / "runs", Path(released("a", HP8), "runs"))
    before = snapshot("a")
    foldcensus.merge("a")
    assert "1 file(s)" in caplog.text and "not merged" in caplog.text and snapshot("a") == before


def test_a_file_is_checked_where_it_has_no_checksum():
    path = RELEASED / f"sequences/{HP8}part-000000.parquet"
    content, copy = path.read_bytes(), Path("copy.parquet")
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    in_a_page = content.index(b"\x28\xb5\x2f\xfd") + 20  # after the first mark of zstd
    greatest = content.index(b"PPPPPPPP", footer)
    logical_type = content.index(b"sequence\x25\x00\x4c\x1c", footer) + 8
    for place, bit in ((greatest, 16), (logical_type, 1), (in_a_page, 1)):
        copy.write_bytes(content[:place] + bytes([content[place] ^ bit]) + content[place + 1 :])
        assert flaw_of(new_database(), copy, "sequences")
    pq.write_table(pq.ParquetFile(path).read(), copy)
    assert flaw_of(new_database(), copy, "sequences") == "has no checksums"
    assert flaw_of(new_database(), path, "sequences") is None


def test_a_sound_catalog_is_said_to_need_no_repair(caplog):
    foldcensus.census(4, catalog="sound")
    with caplog.at_level("INFO", "foldcensus"):
        assert foldcensus.repair(catalog="sound") == []
    assert "needs no repair" in caplog.text
