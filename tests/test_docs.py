import re

import pytest
from support import ROOT

from dashvox.grammar.loader import load_grammar

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)[1]


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(block("python.md", "python"), names)
    assert len(names["result"].alternatives) == 2


def test_the_grammar_example_compiles(tmp_path):
    (tmp_path / "radio.jsgf").write_text(block("grammars.md", "jsgf"))
    assert "louder" in {word.text for word in load_grammar(tmp_path / "radio.jsgf").vocabulary()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
