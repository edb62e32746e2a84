"""The manual's snippets and commands run, print what they show, and its links lead somewhere."""

import re
import shutil
from urllib.parse import unquote

import pytest
from support import ROOT, cli, run_examples, with_long

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text(), re.M | re.S)


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", with_long([*filter(blocks, PAGES)], PAGES[0]), ids=name)
def test_page_runs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        else:
            run_examples(text, cold=page == ROOT / "README.md")


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "x", page.read_text(), flags=re.S)
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", prose)
    local = [unquote(target) for target in targets if "://" not in target]
    assert [target for target in local if not (page.parent / target).exists()] == []


def test_the_references_are_complete():
    import swapcheck
    from swapcheck.properties.core.register import all_properties

    references = {
        "properties.md": all_properties(),
        "python.md": swapcheck.__all__,
    }
    for page, names in references.items():
        text = (ROOT / "docs" / page).read_text()
        assert [name for name in names if not re.search(rf"`{name}\b", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_files_that_a_page_names_exist(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    paths = re.findall(r"`((?:harness|impl|spec|properties|tests|benchmarks)/[\w/.]*)`", prose)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_help_cuts_no_summary_short():
    assert "..." not in cli("--help").stdout.partition("Check a counter:")[2]
