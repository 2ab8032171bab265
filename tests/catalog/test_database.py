"""DuckDB's limits in a Slurm job."""

import os
import sys

import pytest

from foldcensus.catalog.database import new_database

LIMIT = "SELECT current_setting('memory_limit'), count(DISTINCT range) FROM range(100000)"


@pytest.mark.parametrize("name", ["SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"])
def test_a_memory_of_zero_means_all_of_it(monkeypatch, name):
    usual = new_database().sql(LIMIT).fetchall()
    monkeypatch.setenv(name, "0")
    assert new_database().sql(LIMIT).fetchall() == usual and os.environ[name] == "0"


@pytest.mark.skipif(sys.platform != "linux", reason="DuckDB reads Slurm's variables only on Linux")
def test_any_other_memory_is_still_the_limit(monkeypatch):
    usual = new_database().sql(LIMIT).fetchall()
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "500")
    assert new_database().sql(LIMIT).fetchall() != usual
