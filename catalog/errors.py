"""Errors whose message is meant for the user."""


class CatalogError(Exception):
    """A catalog cannot be read or written."""


class DamageError(CatalogError):
    """A file of the catalog is missing, or is not what was written."""


class QueryError(CatalogError):
    """DuckDB refused a query."""
