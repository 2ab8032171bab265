"""The sampler's cost beside another checkout's: `python -m benchmarks.sampling OTHER_CHECKOUT`.

Both run `wang-landau` on the ten 48mers, the other checkout for three times as long. The cost of an
error is its square times the CPU seconds, since four times the work halves it. The error is that of
the log of the ground level: by the exact count, which is true but noisy, and by the sampler's own
bar, which may be too small. A run that misses the ground level counts as wrong by a factor e.
"""

import argparse
import math
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import foldcensus
from benchmarks.measure import machine, run_foldcensus
from foldcensus.recipes.hp_benchmarks import BENCHMARKS

_HERE = Path(__file__).parent.parent
_LOWEST = "SELECT energy, conformations, conformations_error FROM densities ORDER BY energy LIMIT 1"


def _costs(checkout: Path, sequence: str, seconds: float, seed: int) -> tuple[float, float]:
    """The cost by the exact count, and by the bar."""
    with tempfile.TemporaryDirectory() as catalog:
        options = "--time-limit", seconds, "--seed", seed, "--engine", "inline"
        command = "density", sequence, "--method", "wang-landau", "--catalog", catalog, *options
        spent = run_foldcensus(*command, checkout=checkout).cpu_seconds
        (level,) = foldcensus.sql(_LOWEST, catalog=catalog)
        counted = foldcensus.exact(sequence, ground_state=True, catalog=catalog, engine="inline")
    if level["energy"] != counted["e_min"]:
        return spent, spent
    error = math.log(level["conformations"] / counted["degeneracy"])
    return spent * error**2, spent * (level["conformations_error"] / level["conformations"]) ** 2


def _both(
    other: Path, seconds: float, case: tuple[int, str]
) -> tuple[tuple[float, float], tuple[float, float]]:
    seed, name = case
    sequence = BENCHMARKS[name].sequence
    return _costs(_HERE, sequence, seconds, seed), _costs(other, sequence, 3 * seconds, seed)


def main() -> None:
    """Print both checkouts' costs for each run, and the ratios of their means."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--seconds", type=float, default=40, help="of each run here")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    print(machine())
    for checkout in (_HERE, options.other):
        _costs(checkout, BENCHMARKS["3D48.1"].sequence, 1, 0)  # This compiles its kernels.
    cases, rows = list(product(range(options.seeds), (f"3D48.{k}" for k in range(1, 11)))), []
    with ProcessPoolExecutor(options.processes) as pool:
        found = pool.map(partial(_both, options.other, options.seconds), cases)
        for (seed, name), (here, there) in zip(cases, found, strict=True):
            rows.append((here, there))
            print(
                f"{name}, seed {seed}: by the count {here[0]:.2f} s here and {there[0]:.2f} s "
                f"there, by the bar {here[1]:.2f} s and {there[1]:.2f} s",
                flush=True,
            )
    for k, measure in enumerate(("the count", "the bar")):
        own, other = (statistics.mean(row[side][k] for row in rows) for side in (0, 1))
        print(f"by {measure}: {own:.2f} s here, {other:.2f} s there, a ratio of {own / other:.2f}")


if __name__ == "__main__":
    main()
