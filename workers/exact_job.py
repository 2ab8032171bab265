"""One sequence's exact density of states, by enumeration or from stored contact sets."""

import math
import zlib
from collections.abc import Callable
from typing import Any

from catalog.parquet import read_chunks
from catalog.store import Store, partition
from catalog.workspace import Checkpoint, Workspace
from enumerator import branch_and_bound
from enumerator.branch_and_bound import GroundState
from enumerator.class_tree import MIN_MONOMERS, Shard
from enumerator.density import ExactDensity, count_sets, density_shard, whole_density
from enumerator.errors import InputError
from enumerator.lattice import Lattice
from enumerator.models import Model
from enumerator.series import check_walks
from workers import enumeration_cost as cost
from workers.census_task import sets_of
from workers.job import Estimate
from workers.launch import Execution, run_jobs
from workers.sharded_job import ShardedJob

_WORTH_RESUMING_SECONDS = 60.0
_SECONDS_PER_NODE = 3e-8


class ExactJob(ShardedJob):
    """Leaves its result in `density`. Only a long one writes checkpoints to the catalog."""

    def __init__(self, store: Store, lattice: Lattice, model: Model, sequence: str) -> None:
        n = len(sequence)
        self._needed = cost.cpu_seconds(lattice, n)
        energies = zlib.crc32(repr(model).encode())
        workspace = Workspace(store, f"exact-{lattice.name}-{sequence}-{energies:08x}")
        super().__init__(lattice, n, workspace if self._needed > _WORTH_RESUMING_SECONDS else None)
        self.name = f"exact density, n = {n}"
        self._model, self._sequence = model, sequence
        self.density = ExactDensity({})

    def estimate(self) -> Estimate:
        states = cost.STATE_BYTES[self.lattice.name].at(self.n)
        return Estimate(
            cost.shard_count(self._needed),
            self._needed,
            cost.USUAL_STATE_SHARE * states,
            largest_task_bytes=states,
        )

    def open(self) -> bool:
        if self.workspace is not None and not self.workspace.acquire():
            return False
        self.begin("density", self._needed)
        return True

    def call_for(self, shard: Shard) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return density_shard, (self.lattice, self._model, self._sequence, shard)

    def reduce(self, index: int, result: ExactDensity) -> None:
        self.density.add(result)

    def snapshot(self) -> Checkpoint:
        return {"levels": list(self.density.levels.items()), "best": self.density.best}, {}

    def restore(self, checkpoint: Checkpoint | None) -> None:
        state = checkpoint[0] if checkpoint else {"levels": [], "best": []}
        levels = {score: (counts[0], counts[1]) for score, counts in state["levels"]}
        self.density = ExactDensity(levels, tuple(state["best"]))

    def finish(self) -> None:
        if self.workspace is not None:
            self.workspace.clear()


def exact_density(
    store: Store, lattice: Lattice, model: Model, sequence: str, execution: Execution
) -> tuple[ExactDensity, str]:
    """The density, checked against the known walk total, and where it came from."""
    n, source = len(sequence), "enumeration"
    cost.check_length(lattice, n)
    if n < MIN_MONOMERS:
        density = whole_density(lattice, model, sequence)
    elif paths := store.files(partition("contact_sets", lattice=lattice.name, n=n)):
        stored = (sets_of(chunk) for path in paths for chunk in read_chunks(path))
        density, source = count_sets(sequence, model, stored), "catalog"
    else:
        job = ExactJob(store, lattice, model, sequence)
        run_jobs([job], execution, None)
        density = job.density
    check_walks(lattice.name, n, density.walks)
    return density, source


def searched_ground_state(lattice: Lattice, model: Model, sequence: str) -> GroundState | None:
    """By branch and bound; None once that has taken as long as enumerating every contact set would.

    It counts ground states one by one, so it is slow where they are billions.
    """
    n = len(sequence)
    if n > branch_and_bound.MAX_MONOMERS:
        raise InputError(
            f"n = {n} is past the limit of {branch_and_bound.MAX_MONOMERS} for an exact ground "
            "state: `fold` searches longer chains"
        )
    can_enumerate = n <= cost.MAX_MONOMERS[lattice.name]
    seconds = cost.cpu_seconds(lattice, n) if can_enumerate else math.inf
    return branch_and_bound.ground_state(
        lattice, model, sequence, seconds / _SECONDS_PER_NODE + 1e8
    )
