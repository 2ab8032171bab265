"""A sampled density of states, with its errors and the warnings about its lowest levels."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from foldcensus.errors import CheckError
from foldcensus.results import SampledLevel
from foldcensus.samplers.common.shape import CONFORMATIONS
from foldcensus.samplers.thermo.curves import distribution
from foldcensus.samplers.thermo.spectrum import Histogram, Spectrum, jackknife_error, on_more_levels

# With fewer at its lowest level, a density is too often wrong by more than its error says.
FEW_SAMPLES = 50
_ROUNDING = 1e-10  # relative; the error of a level that every tour counts in full
_LARGEST_LOG = 700.0
_SAMPLES_TO_COMPARE = 20  # With fewer, a sampled level says too little about a counted one.
_LARGEST_PULL = 4.0  # in error bars, of a sampled level from its exact count


class ProvenLevels(NamedTuple):
    """What an exact search has established about the low end of a density of states.

    Catalogs store these fields by name, in a run's details.
    """

    # The energy, walks and conformations of each level, from the ground state up, without a gap.
    levels: Sequence[Sequence[float]] = ()
    next_energy: float | None = None  # a level above those that is known to exist, or likely to
    moves: str = ""  # the move string of a ground state; empty if nothing is proven


class Estimate(NamedTuple):
    """A sampled density of states, in which the lowest levels may be exact."""

    spectrum: Spectrum  # the density and its jackknife replicas
    samples: np.ndarray  # [level]: the effective number of independent samples
    known: ProvenLevels = ProvenLevels()  # Its levels are the spectrum's first.
    width: float = 0.0  # the range of energies in a level; 0 unless levels are bins
    unsettled: Mapping[float, str] = {}  # by energy: why independent walkers have not settled it
    disagreement: str = ""  # how the sampler contradicts a counted level, if it does
    is_doubted: bool = False  # whether the runs give a reason to doubt every sampled level

    def with_proven(self, known: ProvenLevels) -> "Estimate":
        """This estimate with exact counts in place of sampled ones, where `known` has them.

        The mean sizes of those levels' conformations stay as they were sampled. The sampled
        levels above them are anchored to the highest one that the sampler has measured too.
        """
        if not known.levels:
            return self._replace(known=known)
        exact, walks, _ = np.array(known.levels, float).T
        sampled = self.spectrum.energies
        energies = exact if self.width else np.union1d(exact, sampled)  # Bins come only with all.
        if not np.array_equal(energies[: len(exact)], exact):
            raise CheckError("a sampler found a level that the exact search says is empty")
        spectrum = on_more_levels(self.spectrum, energies)
        samples = np.zeros(len(energies))
        samples[np.isin(energies, sampled)] = self.samples[np.isin(sampled, energies)]
        log_walks, disagreement = spectrum.log_walks, ""
        misses = log_walks[:, : len(exact)] - np.log(walks)
        is_measured = np.isfinite(misses).all(axis=0) & (
            samples[: len(exact)] >= _SAMPLES_TO_COMPARE
        )
        for k in np.flatnonzero(is_measured):
            ratios = np.exp(misses[:, k])
            pull = abs(ratios[0] - 1) / max(float(jackknife_error(ratios)), _ROUNDING)
            if pull > _LARGEST_PULL and not disagreement:
                disagreement = (
                    f"the sampler is {pull:.1f} error bars from the exact count at E = "
                    f"{exact[k] + 0:.6g}, so its other levels may be off too"
                )
        if is_measured.any():
            _anchor(log_walks[:, len(exact) :], misses[:, np.flatnonzero(is_measured)[-1]])
        log_walks[:, : len(exact)] = np.log(walks)
        return self._replace(
            spectrum=spectrum, samples=samples, known=known, width=0.0, disagreement=disagreement
        )

    def is_converged(self) -> np.ndarray:
        """[level]: whether it is exact, or has enough samples that its walkers agree on."""
        energies = self.spectrum.energies
        is_sound = (self.samples >= FEW_SAMPLES) & ~np.isin(energies, list(self.unsettled))
        is_exact = np.arange(len(energies)) < len(self.known.levels)
        return np.asarray(is_exact if self.disagreement or self.is_doubted else is_exact | is_sound)

    def samples_at(self, temperature: float) -> float:
        """The effective number of samples behind the canonical ensemble at a temperature."""
        first = len(self.known.levels)
        probabilities = distribution(self.spectrum, temperature)[0][0, first:]
        # A level that has not settled counts as one sample.
        is_unsettled = np.isin(self.spectrum.energies[first:], list(self.unsettled))
        samples = np.where(is_unsettled, 1, self.samples[first:])
        return 1 / max(float((probabilities**2 / samples).sum()), 1e-300)

    def fewest_samples(self) -> float:
        """The fewest effective samples among the lowest levels that are not exact.

        Those are the first such level, and all others up to the known `next_energy`.
        """
        first, wanted = len(self.known.levels), self.known.next_energy
        last = first if wanted is None else np.searchsorted(self.spectrum.energies, wanted)
        return float(self.samples[first : max(first, last) + 1].min(initial=np.inf))

    def doubts(self, lowest_seen: float) -> list[str]:
        """The reasons not to trust the whole density.

        `lowest_seen` is the lowest energy of any conformation that the run met, even while
        learning.
        """
        found, first = self._doubts_at_the_bottom(lowest_seen), len(self.known.levels)
        levels = zip(self.spectrum.energies[first:].tolist(), self.samples[first:], strict=True)
        for energy, samples in levels:
            is_explained = bool(found) and samples < FEW_SAMPLES
            if energy in self.unsettled and not is_explained:
                why = self.unsettled[energy]
                found.append(f"the level E = {energy + 0:.6g} has not settled: {why}")
                break
        return [*found, self.disagreement] if self.disagreement else found

    def _doubts_at_the_bottom(self, lowest_seen: float) -> list[str]:
        """A warning if the lowest levels are missing or rest on few samples."""
        energies, first = self.spectrum.energies, len(self.known.levels)
        wanted = self.known.next_energy
        if len(energies) == 0:
            return ["no tour finished with a full chain"]
        if wanted is not None and not (np.abs(energies - wanted) < 1e-9).any():
            return [f"the level E = {wanted:.6g} was not reached, so the density lacks it"]
        if lowest_seen < energies[0] - self.width / 2 - 1e-9:
            return [f"E = {lowest_seen:.6g} was seen, but not in the measuring run"]
        if self.fewest_samples() < FEW_SAMPLES:
            weakest = first + self.samples[first:].tolist().index(self.fewest_samples())
            level = "sampled level" if weakest else "level"
            lower = "" if self.known.moves else ", and lower ones may exist"
            return [
                f"the lowest {level}, E = {energies[weakest] + 0:.6g}, "
                f"rests on {self.samples[weakest]:.1f} effective samples; it may be off by more "
                f"than its error{lower}"
            ]
        return []

    def _columns(self) -> dict[str, np.ndarray]:
        """[level]: the walks, the conformations and their errors, divided by the walks."""
        _, log_walks, means = self.spectrum
        assert means is not None
        relative = np.nan_to_num(np.exp(log_walks - log_walks[0]))
        shares = relative * means[..., CONFORMATIONS]
        return {
            "walks": relative[0],
            "walks_error": np.maximum(jackknife_error(relative), _ROUNDING),
            "conformations": shares[0],
            "conformations_error": np.maximum(jackknife_error(shares), _ROUNDING * shares[0]),
        }

    def worst_level(self) -> tuple[float, float]:
        """The largest relative error of any count of walks or conformations, and its energy."""
        columns, first = self._columns(), len(self.known.levels)
        by_name = [columns[f"{name}_error"] / columns[name] for name in ("walks", "conformations")]
        errors = np.max(by_name, axis=0)
        errors[:first] = 0
        return float(errors.max()), float(self.spectrum.energies[errors.argmax()])

    def rows(self) -> list[SampledLevel]:
        """The density as the rows of a result, one for each level, from the lowest energy.

        Exact counts are integers, as are those past the range of a float.
        """
        (energies, log_walks, _), columns = self.spectrum, self._columns()
        rows, is_converged = [], self.is_converged().tolist()
        for k, energy in enumerate(energies.tolist()):
            counts = {name: _times_exp(each[k], log_walks[0, k]) for name, each in columns.items()}
            row = SampledLevel(
                energy=whole(energy),
                walks=counts["walks"],
                walks_error=counts["walks_error"],
                conformations=counts["conformations"],
                conformations_error=counts["conformations_error"],
                log10_walks=log_walks[0, k].item() / math.log(10),
                samples=self.samples[k].item(),
                exact=k < len(self.known.levels),
                level_converged=is_converged[k],
            )
            if row["exact"]:
                _, row["walks"], row["conformations"] = self.known.levels[k]
                row["walks_error"] = row["conformations_error"] = 0.0
            rows.append(row)
        return rows


def _anchor(log_walks: np.ndarray, misses: np.ndarray) -> None:
    """Correct levels [replica, level] by their share of a counted level's `misses` [replica].

    A walk's errors add up on its way down, so a level shares some of the error of one below it,
    which the exact count reveals. The share is the regression over the replicas. It is capped at
    what errors that only add up would give, so that chance among few replicas cannot overstate it.
    Every replica is corrected, so the error bars follow.
    """
    finite = np.flatnonzero(np.isfinite(log_walks).all(axis=0))
    own = log_walks[1:, finite] - log_walks[1:, finite].mean(axis=0)
    counted = misses[1:] - misses[1:].mean()
    shared = np.minimum((own * counted[:, None]).sum(axis=0), (own**2).sum(axis=0))
    if (variance := (counted**2).sum()) > _ROUNDING**2:
        log_walks[:, finite] -= misses[:, None] * np.clip(shared / variance, 0, 1)


def estimate_of(
    histogram: Histogram, width: float, unsettled: Mapping[float, str] | None = None
) -> Estimate:
    """The estimate from a histogram whose levels each span `width` in energy (0 if unbinned)."""
    return Estimate(
        histogram.spectrum(), histogram.effective_samples(), width=width, unsettled=unsettled or {}
    )


def whole(energy: float) -> float:
    """An energy, as an integer if it is one."""
    return int(energy) if float(energy).is_integer() else energy


def _times_exp(factor: float, logarithm: float) -> float:
    """factor * exp(logarithm), as an integer if it is too large for a float."""
    if logarithm < _LARGEST_LOG:
        return float(factor) * math.exp(logarithm)
    return int(Decimal(f"{Decimal(float(factor)) * Decimal(float(logarithm)).exp():.12e}"))
