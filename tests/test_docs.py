"""The examples in the docs run."""

import re

import pytest

import foldcensus
from tests.support import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("query", [query for page in PAGES for query in examples(page, "sql")])
def test_sql_recipes_return_rows(query, reference_catalog):
    assert foldcensus.sql(query, catalog=reference_catalog)


def test_the_density_recipe_equals_exact(reference_catalog):
    (query,) = [q for q in examples(PROJECT / "docs/catalog.md", "sql") if "HPHPPHHPHH" in q]
    rows = foldcensus.sql(query, catalog=reference_catalog)
    expected = foldcensus.exact("HPHPPHHPHH")["density"]
    assert rows == [{"energy": row["energy"], "walks": row["walks"]} for row in expected]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_python_examples_run_and_links_resolve(page):
    scope = {}
    for code in examples(page, "python"):
        exec(code, scope)
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
