"""Listing every whole result in a catalog's folder, and setting every other file aside."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import NamedTuple

from foldcensus.catalog.aside import Aside, remove_empty
from foldcensus.catalog.database import new_database
from foldcensus.catalog.names import view_of
from foldcensus.catalog.query import readable_root
from foldcensus.catalog.recovery.batches import judge_batches
from foldcensus.catalog.recovery.censuses import judge_censuses
from foldcensus.catalog.recovery.survey import Survey, Verdict
from foldcensus.catalog.schema import IDS_VIEW
from foldcensus.catalog.store import MANIFEST, Stamp, Store
from foldcensus.errors import CatalogError, DamageError


class Finding(NamedTuple):
    """What was done about one result."""

    result: str
    adopted: int  # files that are listed now, and were not
    set_aside: str  # why files were left out; empty if none were
    moved_to: str  # the folder that they are in; empty if they were all missing

    def __str__(self) -> str:
        said = []
        if self.adopted:
            said.append(f"adopted {self.adopted} file(s) that {MANIFEST} did not list")
        if self.moved_to:
            said.append(f"set files aside in {self.moved_to}: {self.set_aside}")
        elif self.set_aside:
            said.append(self.set_aside)
        return f"{self.result}: {'; '.join(said)}"


def _judge_ids(survey: Survey) -> Iterator[Verdict]:
    for name in sorted(survey.names):
        if view_of(name) == IDS_VIEW:
            flaw = survey.flaw(name)
            yield Verdict(
                f"ids {name.partition('/')[2]}", [name], [] if flaw else [name], flaw or ""
            )


def mend(store: Store, manifest: Mapping[str, Stamp]) -> list[Finding]:
    """Replace this manifest by one that agrees with the files. The caller holds its lock.

    Files are moved only after that, so if this is cut short, the next call finishes it.
    """
    with ExitStack() as stack:
        database = stack.enter_context(new_database())
        survey = Survey(store, manifest, database, readable_root(store, stack))
        verdicts = [*judge_censuses(survey), *judge_batches(survey), *_judge_ids(survey)]
    mended = {name: survey.stamp(name) for verdict in verdicts for name in verdict.kept}
    for name in manifest.keys() - survey.listed:  # of a view that only a later version knows
        if (store.root / name).exists():
            mended[name] = manifest[name]
    if mended != manifest or not (store.root / MANIFEST).exists():
        store.write_manifest(mended)
    aside, findings = Aside(store.root), []
    for result, files, kept, reason in verdicts:
        adopted, dropped = set(kept) - survey.intact, set(files) - set(kept)
        moved = [name for name in sorted(dropped) if aside.take(name)]
        for name in moved:
            remove_empty((store.root / name).parent)
        if adopted or dropped:
            folder = str(aside.folder) if moved else ""
            findings.append(Finding(result, len(adopted), reason if dropped else "", folder))
    return findings


def repair(store: Store) -> list[Finding]:
    """Mend a catalog. If its manifest is missing or damaged, the files alone decide."""
    if not (store.has_results() or store.exists()):
        raise CatalogError(f"there is no catalog at {store.root}")
    with store.locked():
        try:
            manifest = store.manifest()
        except DamageError:
            aside = Aside(store.root)
            if aside.take(MANIFEST):
                lost = Finding(MANIFEST, 0, "it was damaged, and is rebuilt", str(aside.folder))
            else:
                lost = Finding(MANIFEST, 0, "it was missing, and is rebuilt", "")
            return [lost, *mend(store, {})]
        return mend(store, manifest)
