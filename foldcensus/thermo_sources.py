"""Where `thermo` gets its density of states from: a plan of runs, and then a `Source`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from foldcensus.sampling import DensityPlan, Pooled, pool_runs
from samplers.thermo.estimate import FEW_SAMPLES
from samplers.thermo.spectrum import Spectrum
from workers.runs import Request, StoredRun

Results = Sequence[Sequence[StoredRun]]


@dataclass
class Source:
    """A density, and what may be said from it."""

    spectrum: Spectrum
    warnings: list[str] = field(default_factory=list)
    is_trusted: Callable[[float], bool] = lambda _temperature: True
    is_absolute: bool = True  # If not, it gives no free energy and no entropy.


class Plan(NamedTuple):
    """`read` takes the runs of each request."""

    requests: Sequence[Request]
    read: Callable[[Results], Source]


def growth_source(pooled: Pooled) -> Source:
    """From chain growth."""

    def is_trusted(temperature: float) -> bool:
        return not pooled.weight_warnings and pooled.estimate.samples_at(temperature) >= FEW_SAMPLES

    return Source(pooled.estimate.spectrum, pooled.warnings, is_trusted)


def growth_plan(plan: DensityPlan) -> Plan:
    """The runs of `density`."""
    return Plan(plan.requests, lambda results: growth_source(plan.pool(results)))


def ab_plan(request: Request, temperatures: Sequence[float]) -> Plan:
    """Multicanonical runs of an AB chain, to be read at these temperatures."""
    coldest, hottest = request.parameters["between"]

    def read(results: Results) -> Source:
        doubts = [warning for run in results[0] for warning in run.warnings][:1]
        outside = min(temperatures) < coldest or max(temperatures) > hottest
        return Source(
            pool_runs(results[0]).spectrum(),
            doubts + [f"only T = {coldest:g} to {hottest:g} was sampled"] * outside,
            lambda temperature: not doubts and coldest <= temperature <= hottest,
            is_absolute=False,
        )

    return Plan([request], read)
