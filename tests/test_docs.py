"""The examples in the docs run."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest
import typer

import foldcensus
from foldcensus.cli.main import app
from tests.support import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("query", [query for page in PAGES for query in examples(page, "sql")])
def test_sql_recipes_return_rows(query, reference_catalog):
    assert foldcensus.sql(query, catalog=reference_catalog)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_python_examples_run_and_links_resolve(page):
    scope = {}
    for code in examples(page, "python"):
        exec(code, scope)
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_shell_examples_run(page, cli):
    """Slow examples are marked `text`, not `sh`."""
    for campaign in examples(page, "toml"):
        Path("campaign.toml").write_text(campaign)
    for line in "".join(examples(page, "sh")).replace("\\\n", "").splitlines():
        if line.startswith("foldcensus "):
            result = cli(*shlex.split(line, comments=True)[1:])
            assert result.code == 0, (line, result.err)
        elif not line.startswith(("make ", "pip ")):
            subprocess.run(line, shell=True, check=True)


def commands(group, *path):
    for name, command in getattr(group, "commands", {}).items():
        yield (*path, name)
        yield from commands(command, *path, name)


@pytest.mark.parametrize("path", list(commands(typer.main.get_command(app))), ids=" ".join)
def test_every_command_has_an_example_a_function_and_an_entry(path, cli):
    assert f"Example: foldcensus {path[0]}" in " ".join(cli(*path, "--help").out.split())
    assert getattr(foldcensus, path[0]).__doc__
    assert f"`{path[0]}" in (PROJECT / "docs/commands.md").read_text()
