"""What the recipes that sample share: their effort, where they run, and where figures go."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from matplotlib.figure import Figure

from catalog.store import Store
from foldcensus.arguments import DEFAULT_CATALOG, PathLike, read_choice
from foldcensus.plots.figure import save
from workers.launch import Execution
from workers.runs import Request, StoredRun
from workers.runs_job import obtain

K = TypeVar("K")


class Setting:
    """The options of `reproduce` for one recipe."""

    def __init__(
        self,
        recipe: str,
        effort: str = "quick",
        seed: int = 0,
        plots: PathLike | None = None,
        catalog: PathLike = DEFAULT_CATALOG,
        engine: str = "auto",
        address: str | None = None,
        workers: int | None = None,
        progress: bool = False,
    ) -> None:
        self.full = read_choice(effort, ("quick", "full"), "effort") == "full"
        self.seed = seed
        self.store = Store(catalog)
        self.execution = Execution(engine, address, workers, progress)
        self.folder = Path(catalog) / "plots" / recipe if plots is None else Path(plots)
        self.folder.mkdir(parents=True, exist_ok=True)

    def obtain(
        self, groups: Mapping[K, Sequence[Request]], runs: int = 1
    ) -> dict[K, list[list[StoredRun]]]:
        """The runs of several groups of requests, computed as one job, the longest first."""
        requests = sorted((r for group in groups.values() for r in group), key=lambda r: -r.seconds)
        found = obtain(self.store, requests, runs, self.execution)
        by_id = {request.id: results for request, results in zip(requests, found, strict=True)}
        return {key: [by_id[request.id] for request in group] for key, group in groups.items()}

    def draw(self, figures: Mapping[str, Figure]) -> str:
        """Save figures by name; return a note that says where."""
        for name, figure in figures.items():
            save(figure, self.folder / f"{name}.png")
        return f"Figures are in {self.folder}: {', '.join(figures)}."
