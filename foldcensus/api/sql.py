"""Querying a catalog."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from catalog import query as views
from catalog.store import Store
from foldcensus.arguments import DEFAULT_CATALOG, PathLike

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def open_catalog(path: PathLike = DEFAULT_CATALOG) -> "DuckDBPyConnection":
    """A DuckDB connection with the catalog's views, as they stand now. Every file is checked."""
    return views.connect(Store(path))


def sql(
    query: str, parameters: Sequence[Any] = (), *, catalog: PathLike = DEFAULT_CATALOG
) -> list[dict[str, Any]]:
    """Run a query and return its rows. `parameters` fill its `?` marks."""
    columns, rows = views.stream(Store(catalog), query, parameters)
    return [dict(zip(columns, row, strict=True)) for row in rows]
