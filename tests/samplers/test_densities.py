"""`density --method auto` and `--precision`, and when a density says that it has converged."""

import json
import random

import numpy as np
import pytest

import foldcensus
from foldcensus.enumerator.cores.search import Share
from foldcensus.enumerator.cores.skeletons import UNPLACED, new_skeletons
from foldcensus.planning.lattice import read_problem
from foldcensus.samplers.common.rng import stream
from foldcensus.samplers.composed import choice
from foldcensus.samplers.core_threading.completion import sample_level
from foldcensus.samplers.moves.wang_landau import WANG_LANDAU
from foldcensus.samplers.thermo.estimate import Estimate, ProvenLevels
from foldcensus.solvers.engines import lowest_levels
from foldcensus.solvers.engines.core_cache import searcher
from foldcensus.workers.jobs.progress import Progress
from foldcensus.workers.jobs.refinement import RefinementJob
from tests.support.statistics import agrees, level_pulls, pulls
from tests.twins import lattice as twin

pytestmark = pytest.mark.xdist_group("moves")
SHORT, LONGER, SQUARE = "HPHPHHPHPHHPPH", "HPPHPPHHPPPHPHHPH", "HPHPPHHPHPPHPHHPPHPHHPH"


def density(sequence, *method, **options):
    return foldcensus.density(sequence, *method, engine="inline", **options)


def counts(levels):
    return [(level["energy"], level["walks"], level["conformations"]) for level in levels]


@pytest.mark.parametrize("lattice", ["cubic", "square"])
def test_a_strict_search_counts_every_level_as_the_twin_does(lattice):
    draw, n = random.Random(1), 9 if lattice == "cubic" else 12
    for _ in range(8):
        sequence = "".join(draw.choices("HHP", k=n))
        levels = sorted(twin.density(sequence, lattice, "hp").items())[:-1]
        problem = read_problem(sequence, "hp", lattice)
        known = lowest_levels.lowest_levels(problem, None, stream(0)).known
        expected = [(energy, walks, count) for energy, (count, walks) in levels]
        assert known.levels == expected[: max(len(known.levels), 3)]


def test_a_search_that_is_not_strict_miscounts_an_excited_level():
    exact = twin.density("HHPHPHPHH", "cubic", "hp")[-1][1]
    counted = [searcher(3).walks("HHPHPHPHH", 1, Share(is_strict=s)).walks for s in (True, False)]
    assert counted[0] == exact < counted[1]


def level_from_skeletons(contacts, room, seed, change=lambda sample: None):
    sample = new_skeletons(room, len(SHORT), seed)
    assert searcher(3).skeletons(SHORT, contacts, Share(is_strict=True), sample).is_complete
    change(sample)
    problem = read_problem(SHORT, "hp", "cubic")
    level, moves = sample_level(problem, contacts, sample, 20_000, stream(seed))
    assert twin.energy(SHORT, moves) == -contacts
    return Estimate(level.spectrum(), level.effective_samples()).rows()[0]


def test_completed_skeletons_agree_with_the_exact_levels():
    exact = {row["energy"]: row for row in foldcensus.exact(SHORT)["density"]}

    def against(column, change=lambda sample: None):
        cases = [(contacts, room) for contacts in (6, 5, 4) for room in (512, 1 << 16)]
        rows = [level_from_skeletons(*case, seed, change) for seed, case in enumerate(cases)]
        values, errors = ([row[name] for row in rows] for name in (column, f"{column}_error"))
        return pulls(values, errors, [exact[row["energy"]][column] for row in rows])

    def lose_symmetry(sample):
        sample.rows["walks"] -= 4

    assert agrees(against("walks")) and agrees(against("conformations"))
    assert not agrees(against("walks", lose_symmetry))


def test_skeletons_are_those_of_the_twins_conformations():
    sequence, sample = "HPPHPHPPH", new_skeletons(4096, 9)
    searcher(3).skeletons(sequence, 2, Share(is_strict=True), sample)

    def distances(sites):
        placed = np.array([site for site, x in zip(sites, sequence, strict=True) if x == "H"])
        return tuple(((placed[:, None] - placed) ** 2).sum(axis=2).ravel())

    kept = sample.positions[: len(sample.weights())]
    assert ((kept[:, :, 0] == UNPLACED) == [x == "P" for x in sequence]).all()
    level = [m for m in twin.conformations("cubic", 9) if twin.energy(sequence, m) == -2]
    assert {distances(twin.sites(moves)) for moves in level} <= set(map(distances, kept))


def test_auto_gives_a_short_chain_exactly_and_keeps_its_rows():
    found = density(SHORT, steps=1e5, runs=2)
    assert counts(found["density"]) == counts(foldcensus.exact(SHORT, catalog="other")["density"])
    assert all(level["exact"] and level["walks_error"] == 0 for level in found["density"])
    assert found["converged"] and (found["degeneracy"], found["method"]) == (1, "multicanonical-is")
    assert foldcensus.sql("SELECT command, run FROM runs ORDER BY run") == [
        {"command": "density", "run": run} for run in (0, 1)
    ]
    pure = density(SHORT, "multicanonical", steps=1e5, runs=2)
    assert not any(level["exact"] for level in pure["density"])


@pytest.mark.parametrize(("sequence", "lattice"), [(LONGER, "cubic"), (SQUARE, "square")])
def test_auto_takes_the_lowest_levels_of_a_longer_chain_from_cores(sequence, lattice):
    found = density(sequence, lattice=lattice, steps=8e6)
    exact = foldcensus.exact(sequence, lattice=lattice, catalog="other")["density"]
    known = [level for level in found["density"] if level["exact"]]
    assert 0 < len(known) < len(exact) and counts(known) == counts(exact[: len(known)])
    assert agrees(level_pulls(found["density"][len(known) :], exact[len(known) :]))
    assert found["converged"] and found["degeneracy_error"] == 0
    stored = foldcensus.sql("SELECT energy, walks, conformations FROM densities WHERE exact")
    assert sorted(counts(stored)) == counts(known)
    coldest = foldcensus.thermo(sequence, lattice=lattice, steps=8e6, temperature=0.05)[0]
    assert coldest["converged"] and coldest["entropy"] == pytest.approx(
        np.log(exact[0]["walks"]), 1e-3
    )
    json.dumps(found, allow_nan=False)


def test_a_ground_level_that_is_too_dear_to_count_is_estimated_from_skeletons(monkeypatch):
    monkeypatch.setattr(lowest_levels, "_exact_levels", lambda *_: ProvenLevels())
    monkeypatch.setattr(lowest_levels, "_SKELETONS", 4096)
    exact = foldcensus.exact(LONGER, catalog="other")["density"]
    for options in ({"steps": 3e5}, {"precision": 0.2}):
        found = density(LONGER, **options)
        assert agrees(level_pulls(found["density"], exact)) and found["converged"]
        assert found["density"][0]["samples"] > 1000 and not found["density"][0]["exact"]


@pytest.mark.parametrize("method", ["wang-landau", "multicanonical"])
def test_a_run_goes_on_until_every_level_is_precise(method):
    found = density(SHORT, method, precision=0.1)
    errors = [level["walks_error"] / level["walks"] for level in found["density"]]
    assert 0.03 < max(errors) <= 0.1 and found["converged"]
    assert agrees(level_pulls(found["density"], foldcensus.exact(SHORT)["density"]))


def test_with_no_budget_a_long_chain_runs_until_it_has_converged(monkeypatch):
    monkeypatch.setattr(choice, "_LONGEST_GROWN", len(LONGER) - 1)
    monkeypatch.setattr(lowest_levels, "_exact_levels", lambda *_: ProvenLevels())
    monkeypatch.setattr(lowest_levels, "_estimated_levels", lambda *_: lowest_levels.LowLevels())
    found = density(LONGER)
    assert found["converged"] and found["method"] == "wang-landau"
    assert found == density(LONGER, precision=0.2, steps=800_000 * len(LONGER) ** 2, catalog="b")
    assert density(LONGER, steps=1e5)["steps"] == 1e5


def test_a_cap_ends_it_with_a_warning_and_its_steps_replay_it():
    timed = density(SHORT, "wang-landau", precision=1e-4, time_limit=0.5)
    assert not timed["converged"] and "the budget ran out" in timed["warnings"][0]
    again = density(SHORT, "wang-landau", precision=1e-4, steps=timed["steps"])
    assert again == timed


def test_a_missed_precision_names_its_level_and_a_better_forecast_is_no_progress(monkeypatch):
    done = []
    monkeypatch.setattr(Progress, "advance", lambda _, seconds: done.append(seconds))
    found = density(SHORT, "wang-landau", precision=0.01, steps=2e7)
    worst = max(found["density"], key=lambda row: row["walks_error"] / row["walks"])
    assert found["warnings"][0].endswith(f"above 0.01, at E = {worst['energy']}")
    assert min(done) >= 0
    assert sum(done) == pytest.approx(found["steps"] * WANG_LANDAU.seconds_per_step)


def test_a_missed_precision_leaves_well_sampled_temperatures_converged():
    (row,) = foldcensus.thermo(
        SHORT, temperature=1, method="wang-landau", precision=0.01, steps=2e7, engine="inline"
    )
    assert row["converged"]


def test_it_resumes_with_the_same_result(monkeypatch):
    whole = density(SHORT, "wang-landau", precision=0.13, catalog="other")
    accept, rounds = RefinementJob.accept, []

    def stopping(job, task, *rest):
        rounds.append(task.arguments[1])
        if len(rounds) == 19:
            raise KeyboardInterrupt
        accept(job, task, *rest)

    monkeypatch.setattr(RefinementJob, "accept", stopping)
    monkeypatch.setattr(RefinementJob, "checkpoint_seconds", 0.0)
    with pytest.raises(KeyboardInterrupt):
        density(SHORT, "wang-landau", precision=0.13)
    assert density(SHORT, "wang-landau", precision=0.13) == whole
    assert rounds[19].round == rounds[18].round == 2


def test_a_sampler_that_misses_the_ground_level_does_not_converge():
    found = density(SHORT, "npermis", temperature=50, steps=60_000)
    assert found["e_min"] > -8 and not found["converged"]


def test_no_short_run_converges_while_its_ground_level_is_far_off():
    draw, converged = random.Random(17), 0
    chains = ["".join(draw.choices("HP", k=draw.randint(12, 15))) for _ in range(8)]
    for sequence in [SHORT, "HHPPHPHPHHPHPH", *chains]:
        exact = foldcensus.exact(sequence)
        for seed in range(20):
            method, steps = ("wang-landau", "multicanonical")[seed % 2], 30_000 << seed // 2 % 6
            found = density(sequence, method, steps=steps, seed=seed, catalog=f"{sequence}-{seed}")
            converged += found["converged"]
            if found["converged"]:
                assert found["e_min"] == exact["e_min"]
                assert (
                    abs(found["degeneracy"] - exact["degeneracy"]) <= 4 * found["degeneracy_error"]
                )
    assert 40 < converged < 190


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("density HPPH --precision 0", ["--precision", "fraction"]),
        ("density HPPH --precision 10", ["--precision", "fraction"]),
        ("density HPPH --precision 0.1 --method npermis", ["npermis takes no", "wang-landau"]),
        ("density HPPH --precision 0.1 --method metropolis", ["metropolis takes no --precision"]),
        ("density HPPH --precision 0.1 --method wang-landau --learning-steps 9", ["--steps"]),
        ("thermo HPPH --precision 0.1 --method exact", ["takes no --precision"]),
        ("thermo ABBA --precision 0.1 --model ab1", ["takes no --precision"]),
    ],
)
def test_bad_input_is_refused(cli, line, words):
    cli(*line.split()).refused(*words)
