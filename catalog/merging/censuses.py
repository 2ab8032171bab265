"""Merging the views that have partitions. These are exact, so two of one name must agree."""

from collections import defaultdict
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from foldcensus.catalog.database import new_database
from foldcensus.catalog.merging.place import Change, Place
from foldcensus.catalog.names import view_of
from foldcensus.catalog.parquet import read_rows
from foldcensus.catalog.schema import VIEWS
from foldcensus.catalog.store import Stamp
from foldcensus.errors import CheckError

_SUMMARY = "census_summary"
_CIRCUMSTANCES = ("version", "cpu_seconds", "provenance")


def _partitions(place: Place) -> dict[str, list[str]]:
    found = defaultdict(list)
    for name in sorted(place.files):
        if VIEWS[view_of(name)].keys:
            found[name.rpartition("/")[0]].append(name)
    return found


def _compared(view: str) -> list[str]:
    return [name for name in VIEWS[view].columns if name not in _CIRCUMSTANCES]


class Censuses:
    """Remembers what it has read, so that planning again is quick."""

    def __init__(self, source: Place, target: Place) -> None:
        self._source, self._target = source, target
        self._sums: dict[tuple[str, Stamp], tuple[int, int]] = {}
        self._summaries: dict[tuple[str, Stamp], dict[str, Any]] = {}

    def plan(self, change: Change) -> None:
        """Add the partitions that the target lacks."""
        ours = _partitions(self._target)
        is_new: dict[str, bool] = defaultdict(bool)
        for folder, names in _partitions(self._source).items():
            is_wanted = folder not in ours or self._is_fuller(folder, names, ours[folder])
            is_new[folder.partition("/")[2]] |= is_wanted
            if is_wanted:
                change.dropped.update(ours.get(folder, ()))
                for k, addition in enumerate(map(self._source.addition, names)):
                    change.added[f"{folder}/part-{k:06}-{addition.stamp.crc32:08x}.parquet"] = (
                        addition
                    )
        change.counts.update("censuses_added" if k else "censuses_equal" for k in is_new.values())

    def _is_fuller(self, folder: str, theirs: list[str], ours: list[str]) -> bool:
        """Whether the source's partition agrees and says more. If it disagrees, that is raised."""
        source, target = self._source, self._target
        target.check(ours)
        if sorted(source.files[k] for k in theirs) == sorted(target.files[k] for k in ours):
            return False
        if view_of(folder) != _SUMMARY:
            if self._fingerprint(source, theirs) != self._fingerprint(target, ours):
                raise self._conflict(folder, "rows")
            return False
        # A designing-only census has nulls for the totals that it does not know.
        new, old = self._summary(source, theirs[0]), self._summary(target, ours[0])
        for column, value in new.items():
            if old.get(column, value) != value:
                raise self._conflict(folder, f"{column} ({value} and {old[column]})")
        return new.keys() > old.keys()

    def _conflict(self, folder: str, what: str) -> CheckError:
        view, *keys = folder.split("/")
        return CheckError(
            f"{self._source.name} and {self._target.name} have different {what} in {view} for "
            f"{', '.join(keys)}; nothing is merged"
        )

    def _summary(self, place: Place, name: str) -> dict[str, Any]:
        if (key := (name, place.files[name])) not in self._summaries:
            with place.local(name) as path:
                row = read_rows(path, _compared(_SUMMARY))[0]
            self._summaries[key] = {k: value for k, value in row.items() if value is not None}
        return self._summaries[key]

    def _fingerprint(self, place: Place, names: list[str]) -> tuple[int, int]:
        """The number of rows and the sum of their 64-bit hashes, which no order or cut changes."""
        sums = [self._sum(place, name) for name in names]
        return sum(rows for rows, _ in sums), sum(total for _, total in sums)

    def _sum(self, place: Place, name: str) -> tuple[int, int]:
        if (key := (name, place.files[name])) not in self._sums:
            columns, rows, total = _compared(view_of(name)), 0, 0
            # The outer hash mixes the columns, so that values swapped between rows do not cancel.
            quoted = ", ".join(f'"{column}"' for column in columns)
            hashes = f"coalesce(sum(hash(hash({quoted}))), 0)"
            with (
                place.local(name) as path,
                pa.OSFile(bytes(path)) as file,
                new_database(threads=1) as database,
            ):
                reader = pq.ParquetFile(file)
                for group in range(reader.num_row_groups):
                    table = reader.read_row_group(group, columns, use_threads=False)
                    rows += table.num_rows
                    total += database.from_arrow(table).aggregate(hashes).fetchall()[0][0]
            self._sums[key] = rows, total
        return self._sums[key]
