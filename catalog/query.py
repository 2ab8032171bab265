"""DuckDB views over the finished files of a catalog."""

import logging
import os
import re
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from foldcensus.catalog.database import new_database
from foldcensus.catalog.interruptible import Interruptible
from foldcensus.catalog.questions import Names, add_questions
from foldcensus.catalog.schema import (
    DERIVED_VIEWS,
    IDS_VIEW,
    KEY_TYPES,
    KEY_TYPES_OF_BOXES,
    MACROS,
    VIEWS,
    View,
)
from foldcensus.catalog.store import MANIFEST, Store, with_remedy
from foldcensus.errors import CatalogError, DamageError, QueryError

_KEYS = KEY_TYPES | KEY_TYPES_OF_BOXES
_BATCH_ROWS = 4096
_LARGE_VIEW = "contact_sets"
_NO_NAMES = Names()
_READ_IT = (_LARGE_VIEW, "exact_density")

log = logging.getLogger("foldcensus")


def path_literal(path: Path) -> str:
    """A path as an SQL string that DuckDB will not expand as a pattern."""
    return "'" + re.sub(r"([*?\[])", r"[\1]", str(path)).replace("'", "''") + "'"


def _select(view: View, paths: list[Path]) -> str:
    if paths:
        # The keys come from the end of the path: DuckDB's own Hive reader would also take them
        # from the folders above the catalog.
        columns = [
            f"split_part(split_part(filename, '/', {k - len(view.keys) - 1}), '=', 2)"
            f'::{_KEYS[key]} AS "{key}"'
            for k, key in enumerate(view.keys)
        ]
        columns += [f'"{name}"' for name in view.columns]
        files = ", ".join(map(path_literal, paths))
        source = f"FROM read_parquet([{files}], hive_partitioning = false, filename = true)"
    else:
        types = {key: _KEYS[key] for key in view.keys} | view.columns
        columns = [f'NULL::{kind} AS "{name}"' for name, kind in types.items()]
        source = "WHERE false"
    return f"SELECT {', '.join(('*', *view.derived))} FROM (SELECT {', '.join(columns)} {source})"


def _select_ids(paths: list[Path]) -> str:
    """Older files lack the column `file`. A row without one yields to the same row with one."""
    rows = _select(VIEWS[IDS_VIEW], [])
    if paths:
        files = ", ".join(map(path_literal, paths))
        rows += (
            " UNION ALL BY NAME"
            f" FROM read_parquet([{files}], hive_partitioning = false, union_by_name = true)"
        )
    return (
        f"SELECT DISTINCT id, sequence, file FROM ({rows})"
        " QUALIFY file IS NOT NULL OR count(file) OVER (PARTITION BY id, sequence) = 0"
    )


def _select_failing(view: View, error: DamageError) -> str:
    """A view's columns, which raise an error when they are read."""
    message = os.fsencode(str(error)).decode(errors="replace").replace("'", "''")
    columns = ", ".join(f'NULL::{kind} AS "{name}"' for name, kind in view.columns.items())
    return f"SELECT {columns} WHERE error('{message}')"


def connect(
    store: Store, query: str | None = None, names: Names = _NO_NAMES
) -> duckdb.DuckDBPyConnection:
    """An in-memory database with every view. Each file is checked first.

    Given the one query that will run, the contact sets, which may be many gigabytes, have their
    checksums checked only if it names them.
    """
    if not store.exists():
        raise CatalogError(
            f"there is no catalog at {store.root}: run a job first, set --catalog, or try --bundled"
        )
    with ExitStack() as stack:
        stack.enter_context(store.reading())
        connection = _with_views(store, readable_root(store, stack), query, names)
        weakref.finalize(connection, stack.pop_all().close)
    return connection


def _is_unicode(text: str) -> bool:
    """Python keeps bytes that are not UTF-8 as lone surrogates, which DuckDB cannot take."""
    return not re.search("[\ud800-\udfff]", text)


def readable_root(store: Store, stack: ExitStack) -> Path:
    """The catalog's folder, or a link to it if DuckDB could not take its name."""
    if _is_unicode(str(store.root)) and "\\" not in str(store.root):
        return store.root
    link = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="foldcensus-"))) / "catalog"
    link.symlink_to(store.root)
    return link


def _with_views(
    store: Store, root: Path, query: str | None, names: Names
) -> duckdb.DuckDBPyConnection:
    manifest = store.manifest()
    if unlisted := store.abandoned(manifest):
        log.warning(
            "no view shows %d file(s) that %s does not list, such as %s: run `foldcensus repair`",
            len(unlisted),
            store.root / MANIFEST,
            min(unlisted),
        )
    connection = new_database()
    connection.execute(MACROS)
    for name, view in VIEWS.items():
        stamps = {path: stamp for path, stamp in manifest.items() if path.startswith(name + "/")}
        try:
            contents = (
                name != _LARGE_VIEW or query is None or any(n in query.lower() for n in _READ_IT)
            )
            store.verify(stamps, contents=contents)
        except DamageError as error:
            # No other view rests on the ids, so their damage stops only a query that reads them.
            if name != IDS_VIEW or IDS_VIEW in (query or "").lower():
                raise with_remedy(error, name) from None
            select = _select_failing(view, with_remedy(error, name))
            connection.execute(f"CREATE VIEW {name} AS {select}")
            continue
        paths = [root / path for path in sorted(stamps)]
        try:
            select = _select_ids(paths) if name == IDS_VIEW else _select(view, paths)
            connection.execute(f"CREATE VIEW {name} AS {select}")
        except duckdb.Error as error:
            store.verify(stamps)
            raise CatalogError(f"cannot open {name} in {store.root}: {error}") from None
    for name, select in DERIVED_VIEWS.items():
        connection.execute(f"CREATE VIEW {name} AS {select}")
    add_questions(connection, manifest, names)
    return connection


def _refusal(error: Exception) -> QueryError:
    return QueryError(f"{str(error).strip()}\nViews: {', '.join([*VIEWS, *DERIVED_VIEWS])}")


def _unique(names: list[str]) -> list[str]:
    unique: list[str] = []
    for name in names:
        candidate, copies = name, 0
        while candidate in unique:
            copies += 1
            candidate = f"{name}_{copies}"
        unique.append(candidate)
    return unique


def _plain(value: Any) -> Any:
    """A parameter with Python's own values in place of NumPy's, at any depth."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind in "mM":  # Nanoseconds would come out as a bare integer.
            value = value.astype(f"{value.dtype.kind}8[us]")
        elif value.dtype.kind == "f":  # A long double would stay one.
            value = value.astype(float)
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if isinstance(value, str) and not _is_unicode(value):
        raise QueryError(f"the parameter {value!r} is not UTF-8 text")
    return value


def _bignum(content: bytes) -> int:
    """Three bytes of header, then the digits in base 256. A negative has every bit flipped."""
    if content[0] & 0x80:
        return int.from_bytes(content[3:])
    return -int.from_bytes(bytes(byte ^ 0xFF for byte in content[3:]))


def _values(column: Any, kind: str) -> list[Any]:
    """Arrow carries a HUGEINT as a decimal and a BIGNUM as bytes. Python holds both as ints."""
    values: list[Any] = column.to_pylist()
    if getattr(column.type, "scale", None) == 0:
        return [value if value is None else int(value) for value in values]
    if kind == "BIGNUM":
        return [value if value is None else _bignum(value) for value in values]
    return values


def stream(
    store: Store, query: str, parameters: Sequence[Any] = (), names: Names = _NO_NAMES
) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """Run a query; return its column names and its rows, fetched as they are needed."""
    if not _is_unicode(query):
        raise QueryError("the query is not UTF-8 text")
    values = _plain(parameters)
    if not isinstance(values, list | dict | None):
        raise QueryError(f"the parameters must be a list, such as [{values!r}]")
    database = Interruptible(connect(store, query, names))
    kinds: list[str] = []

    def begin() -> Any:
        if not database.connection.extract_statements(query):
            raise duckdb.InvalidInputException("the query is empty")
        relation = database.connection.sql(query, params=values or None)
        if relation is None:
            return None
        kinds.extend(map(str, relation.types))
        name = "to_arrow_reader" if hasattr(relation, "to_arrow_reader") else "fetch_arrow_reader"
        return getattr(relation, name)(_BATCH_ROWS)  # The second is its name in older DuckDBs.

    def rows() -> Iterator[tuple[Any, ...]]:
        try:
            while (batch := database.call(lambda: next(reader, None))) is not None:
                yield from zip(*map(_values, batch.columns, kinds), strict=True)
        except (duckdb.Error, OSError, ValueError) as error:
            raise _refusal(error) from None
        finally:
            database.close()

    reader: Any = None
    try:
        reader = database.call(begin)
    except duckdb.Error as error:
        raise _refusal(error) from None
    finally:
        if reader is None:
            database.close()
    if reader is None:  # a statement such as COPY, which has no rows
        return [], iter(())
    return _unique(reader.schema.names), rows()


def rows_of(
    store: Store, query: str, parameters: Sequence[Any] = (), names: Names = _NO_NAMES
) -> list[dict[str, Any]]:
    """Run a query and return all its rows."""
    columns, rows = stream(store, query, parameters, names)
    return [dict(zip(columns, row, strict=True)) for row in rows]
