"""Any lattice and any matrix: the exact engines against their twin, then the samplers."""

import math
import random
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import foldcensus
from foldcensus.enumerator.general import sets, walker
from foldcensus.enumerator.general.walker import Part
from foldcensus.enumerator.model.lattice import FCC, LATTICES, TRIANGULAR
from foldcensus.enumerator.model.models import HPNX, MJ, MJ_1985
from foldcensus.inputs.energies import read_model
from foldcensus.samplers.common import bins
from foldcensus.samplers.registry import DENSITY, FOLD
from foldcensus.solvers.engines import walking
from foldcensus.workers.jobs import scan
from tests.support import contents
from tests.support.statistics import agrees, level_pulls, pulls
from tests.twins import general as twin

pytestmark = pytest.mark.xdist_group("general")
lattices = pytest.mark.parametrize("lattice", LATTICES)
PLAIN = {"cubic": 6, "square": 8, "triangular": 6, "fcc": 5, "bcc": 6, "tetrahedral": 9}
SAMPLED = {"cubic": 9, "square": 12, "triangular": 9, "fcc": 7, "bcc": 8, "tetrahedral": 12}
MIXED = {"AA": -1.5, "AB": 0.5, "BB": -0.5}
INLINE = {"engine": "inline"}
# n, walks, conformations, contact sets, designing sequences, and the sum of -e_min, from a plain
# search that shares nothing with this project
REFERENCE = [
    ("triangular", (8, 51882, 4324, 976, 0, 852)),
    ("triangular", (9, 224130, 18678, 3529, 0, 2106)),
    ("triangular", (10, 964134, 80345, 12795, 2, 5054)),
    ("fcc", (4, 1404, 32, 8, 1, 12)),
    ("fcc", (5, 14700, 313, 47, 0, 46)),
    ("fcc", (6, 152532, 3196, 340, 0, 145)),
    ("fcc", (7, 1573716, 32835, 2618, 0, 411)),
    ("bcc", (8, 804824, 17039, 282, 0, 541)),
    ("tetrahedral", (9, 8196, 342, 10, 40, 448)),
    ("tetrahedral", (11, 70188, 2925, 41, 16, 2922)),
    ("tetrahedral", (12, 205284, 8554, 109, 172, 7306)),
    ("tetrahedral", (14, 1744548, 72690, 543, 258, 39731)),
]


def drawn(model, n, count, seed=0):
    draw = random.Random(seed)
    return ["".join(draw.choices(model.letters, k=n)) for _ in range(count)]


def counts(shapes):
    return len(shapes), sum(map(len, shapes))


@lattices
@pytest.mark.parametrize("model", [MJ, HPNX], ids=lambda model: model.name)
def test_exact_equals_the_twin(lattice, model):
    grid, options = LATTICES[lattice], {"lattice": lattice, "model": model.name} | INLINE
    sequences = drawn(model, PLAIN[lattice], 4) + drawn(model, 2, 1) + drawn(model, 3, 1)
    together = {
        t: foldcensus.batch("exact", sequences, temperature=t, **options) for t in (0.02, 0.9)
    }
    for k, sequence in enumerate(sequences):
        plain = twin.levels(grid, model, sequence)
        expected = [(model.energy(score), *counts(shapes)) for score, shapes in plain.items()]
        found = foldcensus.exact(sequence, temperature=0.9, **options)
        assert [tuple(level.values()) for level in found["density"]] == expected
        (energy, degeneracy, ground), *excited = expected
        firsts = [shape[0] for shape in next(iter(plain.values()))]
        listed = foldcensus.exact(sequence, list=1000, **options)
        assert len(set(listed["conformations"])) == listed["listed"] == min(degeneracy, 1000)
        assert set(listed["conformations"]) <= set(firsts)
        assert listed["degeneracy"] == degeneracy
        for result in (found, together[0.02][k], together[0.9][k]):
            same = "e_min", "degeneracy", "conformation", "coordinates"
            assert [result[key] for key in same] == [listed[key] for key in same]
            assert result["gap"] == (pytest.approx(excited[0][0] - energy) if excited else None)
            t = result["temperature"]
            logs = [math.log(count / ground) + (energy - e) / t for e, _, count in excited]
            odds = np.logaddexp.reduce(logs, initial=-np.inf)
            assert result["p_native"] == pytest.approx(1 / (1 + math.exp(odds)))
            assert result["folding_free_energy"] == (pytest.approx(t * odds) if excited else None)


@lattices
def test_the_census_equals_the_twin(lattice):
    grid, n, model = LATTICES[lattice], PLAIN[lattice], read_model(None, MIXED)
    (summary,) = foldcensus.census(n, energies=MIXED, lattice=lattice, contact_sets=True, **INLINE)
    rows, designing = [], []
    for sequence in map("".join, product("AB", repeat=n)):
        score, shapes = next(iter(twin.levels(grid, model, sequence).items()))
        rows.append((sequence, sequence.count("A"), model.energy(score), len(shapes)))
        designing += [(sequence, shapes[0][0])] * (len(shapes) == 1)

    def stored(query):
        return [tuple(row.values()) for row in foldcensus.sql(query)]

    assert stored("SELECT sequence, n_h, e_min, degeneracy FROM sequences ORDER BY 1") == rows
    assert stored("SELECT sequence, conformation FROM designing_sequences ORDER BY 1") == designing
    assert summary["model"] == model.name and summary["all_designing_sequences"] == len(designing)
    plain = {pairs: (len(pairs), *counts(own)) for pairs, own in twin.contact_sets(grid, n).items()}
    found = stored("SELECT contact_pairs, contacts, conformations, walks FROM contact_sets")
    assert {frozenset((i - 1, j - 1) for i, j in row[0]): row[1:] for row in found} == plain
    for sequence, moves in designing[:1]:
        where = f"model := '{model.name}', lattice := '{lattice}'"
        assert (sequence,) in stored(f"SELECT sequence FROM designers('{moves}', {where})")
    assert stored(
        "SELECT first_letter || second_letter, energy FROM matrices ORDER BY 1"
    ) == sorted([*MIXED.items(), ("BA", 0.5)])


@pytest.mark.parametrize(("lattice", "facts"), REFERENCE)
def test_the_census_matches_the_reference(lattice, facts):
    (summary,) = foldcensus.census(facts[0], "hp", lattice=lattice, **INLINE)
    (total,) = foldcensus.sql("SELECT -sum(e_min) AS total FROM sequences")
    keys = "n", "walks", "conformations", "contact_sets", "all_designing_sequences"
    assert (*(summary[key] for key in keys), total["total"]) == facts


def test_the_scan_equals_the_class_tree():
    foldcensus.census(11, "hp", catalog="tree", **INLINE)
    foldcensus.census(11, energies={"HH": -1, "HP": 0, "PP": 0}, catalog="scan", **INLINE)
    for view in ("sequences", "designing_sequences", "designable_conformations"):
        query = f"SELECT * EXCLUDE (model) FROM {view} ORDER BY ALL"
        assert foldcensus.sql(query, catalog="scan") == foldcensus.sql(query, catalog="tree")


def test_parts_add_up_to_the_whole():
    sequence = drawn(MJ, 9, 1)[0]
    parts = [Part(), *(Part(k, 5, 6) for k in range(5))]
    walks = [walker.Walk(TRIANGULAR, MJ, sequence, part) for part in parts]
    assert all(walk.advance() for walk in walks)
    whole, first, *rest = (walk.levels() for walk in walks)
    for each in rest:
        first = first.plus(each)
    assert all(np.array_equal(a, b) for a, b in zip(first, whole, strict=True))
    parts = [sets.contact_sets(FCC, 7, Part(k, 3, 5)).words.tolist() for k in range(3)]
    assert all(parts) and sorted(sum(parts, [])) == sorted(sets.contact_sets(FCC, 7).words.tolist())  # noqa: RUF017


def test_jobs_in_many_parts_resume_with_the_same_results(monkeypatch):
    options = {"lattice": "triangular"} | INLINE
    sequence = drawn(MJ, 11, 1)[0]

    def run(catalog):
        foldcensus.census(10, contact_sets=True, catalog=catalog, **options)
        return [
            foldcensus.exact(sequence, model="mj", ground_state=only, catalog=catalog, **options)
            for only in (False, True)
        ]

    whole, stops = run("whole"), []
    monkeypatch.setattr(scan, "_SHARD_BYTES", 3e5)
    monkeypatch.setattr(walking, "_PART_SECONDS", 1e-4)
    monkeypatch.setattr(walking, "WORTH_RESUMING_SECONDS", 0)

    def stop_once(where, part):
        stops.append((where, part))
        if part == 3 and stops.count(stops[-1]) == 1:
            raise KeyboardInterrupt

    def scanning(self, part, call=scan.ScanJob.call):
        stop_once("census", part)
        return call(self, part)

    def walked(problem, part, floor, call=walking._walked):
        stop_once("density" if floor is None else "ground state", part.number)
        return call(problem, part, floor)

    monkeypatch.setattr(scan.ScanJob, "call", scanning)
    monkeypatch.setattr(walking, "_walked", walked)
    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            run("parts")
    assert run("parts") == whole and contents("parts") == contents("whole")
    assert [part for _, part in stops].count(0) == 3


def test_a_time_limit_gives_a_fold_and_a_true_bound():
    sequence, options = "HPHHPHHPHPHHHPHHPHHH", {"lattice": "fcc"} | INLINE
    found = foldcensus.exact(sequence, ground_state=True, time_limit=0.3, **options)
    assert (
        not found["proven"] and found["degeneracy"] is None and "not proven" in found["warnings"][0]
    )
    best = foldcensus.fold(sequence, steps=5e5, **options)["energy"]
    assert found["lower_bound"] <= min(best, found["e_min"]) < 0


def sampled_pulls(lattice, method, seed=0, **options):
    """Those of the walks, and those of the conformations, which rest on the same samples."""
    sequence, options = (
        ("HPNHXHNPHHPH"[: SAMPLED[lattice]]),
        options | {"lattice": lattice} | INLINE,
    )
    temperature = [1.5, 6] if DENSITY[method].load().temperatures else None
    steps = 3e6 if method in ("wang-landau", "rosenbluth") else 6e5
    found = foldcensus.density(
        sequence, method, steps=steps, temperature=temperature, seed=seed, **options
    )
    exact = foldcensus.exact(sequence, **options | {"model": "hpnx", "energies": None})["density"]
    common = {row["energy"] for row in found["density"] if row["samples"] > 20}
    assert (
        len(common) > 0.6 * len(exact) > 0.6 * len(found["density"]) - 1e-9 or "energies" in options
    )
    rows = [[row for row in each if row["energy"] in common] for each in (found["density"], exact)]
    return level_pulls(*rows), level_pulls(*rows, "conformations")


@lattices
def test_each_sampler_agrees_with_the_exact_density(lattice):
    for method in DENSITY.keys() - {"auto", "multicanonical", "metropolis"}:
        assert all(map(agrees, sampled_pulls(lattice, method, model="hpnx"))), method


def test_the_walkers_have_no_bias_that_one_run_could_hide():
    """A run's levels err together, so only other seeds give independent deviations."""
    ground = np.array(
        [sampled_pulls("cubic", "wang-landau", k, model="hpnx")[0][0] for k in range(25)]
    )
    assert abs(ground.mean()) < 3.5 / 5 and 0.3 < np.mean(ground**2) < 2.2


@pytest.mark.parametrize("method", ["multicanonical-is", "wang-landau"])
def test_a_sampler_with_one_sign_wrong_is_caught(method):
    pairs = {a + b: HPNX.energy(HPNX.score(a, b)) for a, b in product(HPNX.letters, repeat=2)}
    assert not any(map(agrees, sampled_pulls("fcc", method, energies=pairs | {"NN": -1})))


@lattices
def test_each_search_finds_the_ground_state(lattice, without_greedy_fold):
    sequence, options = (
        drawn(MJ, SAMPLED[lattice], 1)[0],
        {"lattice": lattice, "model": "mj"} | INLINE,
    )
    energy = foldcensus.exact(sequence, ground_state=True, **options)["e_min"]
    for method in FOLD.keys() - {"threading"}:
        found = foldcensus.fold(sequence, method, target=energy, steps=2e7, **options)
        assert found["energy"] == energy, method


@pytest.mark.parametrize("method", ["multicanonical", "wang-landau"])
def test_binned_levels_give_the_exact_thermodynamics(monkeypatch, method):
    monkeypatch.setattr(bins, "MOST_EXACT_LEVELS", 100)
    sequence, options = "MKVLAWGDE", {"lattice": "triangular", "model": "mj"} | INLINE
    found = foldcensus.density(sequence, method, steps=3e6, **options)
    assert found["bin_width"] > 0 and found["degeneracy"] is None
    assert found["density"][0]["energy"] - found["bin_width"] <= found["e_min"]
    options["temperature"] = [2.0, 4.0, 8.0]
    rows = foldcensus.thermo(sequence, method, steps=3e6, **options)
    exact = [row["energy"] for row in foldcensus.thermo(sequence, "exact", **options)]
    errors = [row["energy_error"] + found["bin_width"] / 8 for row in rows]
    assert agrees(pulls([row["energy"] for row in rows], errors, exact))
    assert [
        row["energy"] for row in foldcensus.thermo(sequence, steps=1e5, **options)
    ] == pytest.approx(exact)


def test_the_tables_have_their_published_figures():
    for model, own, total in ((MJ, (-5.44, -7.37), -666.89), (MJ_1985, (-5.44, -5.79), -615.52)):
        assert tuple(model.energy(model.score(x, x)) for x in "CL") == own
        assert model.energy(np.triu(model.matrix).sum()) == total
    assert foldcensus.score("LAAL", "FRB", model="MJ1996")["model"] == "mj"


def test_fcc_moves_are_those_of_cpsp_tools():
    result = foldcensus.score("HPH", "FLBU", lattice="fcc")
    assert (result["energy"], result["coordinates"][1]) == (-1, [1, 1, 0])
    straight = foldcensus.score("HHHH", "FLFLFL", lattice="fcc", dialect="relative")
    assert straight["conformation"] == "FLFLFL"
    for turn in FCC.steps.keys() - {"BR"}:  # The second move of a chain is the same in both.
        absolute = foldcensus.score("HHH", "FL" + turn, lattice="fcc")
        assert foldcensus.score("HHH", "FL" + turn, lattice="fcc", dialect="relative") == absolute
    square = foldcensus.score("HHHH", "FLBLBL", lattice="fcc", dialect="relative")
    assert square == foldcensus.score("HHHH", "FLBLBR", lattice="fcc")


def test_a_matrix_is_kept_with_its_results_and_shares_none(cli):
    Path("a.csv").write_text(",X,Y,Z\nX,-2,0,1\nY,0,-0.1,0\nZ,1,0,-0.2\n")
    Path("b.csv").write_text(Path("a.csv").read_text().replace("-0.2", "-3"))
    a, b = (cli("exact", "XYZYXZ", "--energies", f"{x}.csv", "--format", "json").json for x in "ab")
    assert a["model"] != b["model"] and a["e_min"] != b["e_min"]
    Path("a.csv").rename("moved.csv")
    run = foldcensus.sql("SELECT run_id FROM ground_states WHERE model = ?", [a["model"]])[0]
    assert foldcensus.export(run["run_id"], "a.pdb")["energy"] == a["e_min"]
    assert foldcensus.show("XYZYXZ", energies="moved.csv", output="a.svg")["energy"] == a["e_min"]
    query = "SELECT energy FROM matrices WHERE first_letter || second_letter = 'ZZ' ORDER BY 1"
    assert foldcensus.sql(query) == [{"energy": -3}, {"energy": -0.2}]
    Path("jobs").mkdir()
    Path("b.csv").rename("jobs/b.csv")
    Path("jobs/c.toml").write_text(
        '[[job]]\ncommand = "fold"\nsequence = "XYZYXZ"\nenergies = "b.csv"\nsteps = 1e4'
    )
    assert foldcensus.submit("jobs/c.toml", **INLINE)["done"] == 1
    assert foldcensus.sql("SELECT model FROM runs WHERE command = 'fold'") == [
        {"model": b["model"]}
    ]
    names = {
        foldcensus.census(5, "like-unlike", energies=e)[0]["model"] for e in (None, "-2,-1", "-2,1")
    }
    assert len(names) == 3


def test_decimals_tie_exactly():
    energies = {a + b: 0.0 for a, b in product("ABC", repeat=2)} | {
        "AA": -0.1,
        "BB": -0.2,
        "CC": -0.3,
    }
    levels = foldcensus.exact("ABCABCABC", energies=energies, lattice="square")["density"]
    assert all(level["energy"] == round(level["energy"], 1) for level in levels)
