"""The examples in the README and the docs run, and print what they show."""

import doctest
import re
import shlex

import pytest
from support import ROOT

import symriesz as sr
from symriesz.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def pages_with(language, text=""):
    found = [page for page in PAGES if any(text in each for each in blocks(page, language))]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(page, in_copy):
    text = "\n".join(blocks(page, "pycon"))
    if "plots." in text:
        pytest.importorskip("matplotlib")
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


@pages_with("sh", "symriesz ")
def test_command_examples(page, in_copy):
    pytest.importorskip("matplotlib")
    lines = "".join(blocks(page, "sh")).splitlines()
    for line in (each for each in lines if each.startswith("symriesz ")):
        assert main(shlex.split(line, comments=True)[1:]) == 0, line


@pages_with("toml")
def test_problem_file_examples(page, in_copy):
    for text in blocks(page, "toml"):
        (in_copy / "example.toml").write_text(text)
        assert sr.solve(sr.load_problem("example.toml")).kappa > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_api_page_names_everything_public():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    names = [*sr.__all__, *sr.fdem.__all__, *sr.plots.__all__]
    for kind in (sr.Representer, sr.System, sr.Solution):
        names += dir(kind)
    missing = [n for n in names if n[0] != "_" and not re.search(rf"[`.]{n}\b", text)]
    assert missing == []
