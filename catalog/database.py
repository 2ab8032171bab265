"""Opening DuckDB."""

import os
import re
import tempfile
import threading
import uuid
from pathlib import Path

import duckdb

_SLURM_MEMORY = "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"
_opening = threading.Lock()


def new_database(threads: int | None = None) -> duckdb.DuckDBPyConnection:
    """An empty one in memory, which needs no network and spills to the temporary folder.

    To Slurm a memory of 0 means all of it, but DuckDB would take that as its limit. So such a
    variable is hidden while DuckDB looks, and it goes by the control group or the machine.
    """
    spill = Path(tempfile.gettempdir()) / f"foldcensus-sql-{uuid.uuid4().hex}"
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "temp_directory": str(spill),
    }
    if threads is not None:
        config["threads"] = threads
    with _opening:
        zeros = [n for n in _SLURM_MEMORY if re.fullmatch(r"0+[KMGT]?", os.environ.get(n, ""))]
        hidden = {name: os.environ.pop(name) for name in zeros}
        try:
            return duckdb.connect(config=config)
        finally:
            os.environ.update(hidden)
