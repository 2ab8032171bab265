"""Where `thermo` gets its density of states from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from foldcensus.enumerator.model.models import Model
from foldcensus.planning.dynamics import MetropolisRuns
from foldcensus.planning.plan import Plan, Results
from foldcensus.planning.pooled import Pooled, pool_runs
from foldcensus.samplers.thermo.curves import distribution
from foldcensus.samplers.thermo.estimate import FEW_SAMPLES
from foldcensus.samplers.thermo.spectrum import Spectrum
from foldcensus.workers.tasks.runs import RunFamily
from foldcensus.workers.tasks.small_budgets import multicanonical_doubts

_SLIGHT = 1e-4  # a share of the canonical ensemble


@dataclass
class Source:
    """A density of states for `thermo`, and the temperatures at which it can be trusted."""

    spectrum: Spectrum
    warnings: list[str] = field(default_factory=list)
    is_trusted: Callable[[float], bool] = lambda _temperature: True
    is_absolute: bool = True  # If not, it gives no free energy and no entropy.
    events: dict[str, np.ndarray] = field(default_factory=dict)  # the share of each level
    contacts: Callable[[], Sequence[Mapping[str, object]]] = list


def lowest_level(spectrum: Spectrum) -> dict[str, np.ndarray]:
    """The events of a density that knows only energies: its lowest level counts as native."""
    return {"p_native": (np.arange(len(spectrum.energies)) == 0).astype(float)}


def growth_source(pooled: Pooled) -> Source:
    """The source made of a sampled density, with any exact levels that it has."""
    estimate = pooled.estimate

    def is_trusted(temperature: float) -> bool:
        is_ample = estimate.samples_at(temperature) >= FEW_SAMPLES
        is_doubted = estimate.is_doubted or bool(estimate.disagreement)
        return pooled.is_exact or (is_ample and not is_doubted and not misses_a_level(temperature))

    def misses_a_level(temperature: float) -> bool:
        """Whether the lowest sampled level matters, though one is known to be missing below it."""
        wanted, first = estimate.known.next_energy, len(estimate.known.levels)
        if wanted is None or wanted in estimate.spectrum.energies:
            return False
        return bool(distribution(estimate.spectrum, temperature)[0][0, : first + 1].sum() > _SLIGHT)

    spectrum = pooled.estimate.spectrum
    return Source(spectrum, pooled.warnings, is_trusted, events=lowest_level(spectrum))


def dynamics_source(sampled: MetropolisRuns, model: Model, temperatures: Sequence[float]) -> Source:
    """The source made by the histogram method, with the contact energies of `model`."""
    density = sampled.density
    estimate, events = density.for_model(model)
    warnings = sampled.warnings(model)
    if outside := [value for value in temperatures if not density.covers(model, value)]:
        warnings.append(
            f"{len(outside)} of the temperatures, between {min(outside):g} and {max(outside):g}, "
            "lie outside what was sampled: see the column converged"
        )
    return Source(
        estimate.spectrum,
        warnings,
        lambda temperature: not sampled.doubts and density.covers(model, temperature),
        density.is_absolute,
        events,
        density.rows,
    )


def ab_plan(request: RunFamily, temperatures: Sequence[float]) -> Plan[Source]:
    """Multicanonical runs of an AB chain, to be read at these temperatures."""
    coldest, hottest = request.parameters["between"]

    def read(results: Results) -> Source:
        doubts = [warning for run in results[0] for warning in run.warnings][:1]
        doubts = multicanonical_doubts(request, min(run.steps for run in results[0])) or doubts
        warnings = list(doubts)
        if min(temperatures) < coldest or max(temperatures) > hottest:
            warnings.append(f"only T = {coldest:g} to {hottest:g} was sampled")
        return Source(
            pool_runs(results[0]).spectrum(),
            warnings,
            lambda temperature: not doubts and coldest <= temperature <= hottest,
            is_absolute=False,
        )

    return Plan([request], read)
