"""Parquet on disk and DuckDB on top. Internal: import `foldcensus`."""
