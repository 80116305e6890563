import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support import ROOT

from dashvox.cli import app
from dashvox.grammar.loader import load_grammar

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)[1]


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.usefixtures("home")
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_run(page):
    """All but those that install and test, which ran before this."""
    scripts = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
    script = re.sub(r"(?m)^(make (demo|test)|\. \.venv).*", "", "".join(scripts))
    assert "Bit-exact" in subprocess.check_output(["bash", "-ec", script], text=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_exists(page):
    for line in re.findall(r"(?m)(?:^|`|\| )dashvox ([a-z][^`#\n]*)", page.read_text("utf-8")):
        command, words = typer.main.get_command(app), line.split()
        while hasattr(command, "commands") and words:
            command = command.commands[words.pop(0)]
        assert {word for word in words if re.match(r"--?[a-z]", word)} <= {o for p in command.params for o in p.opts}


@pytest.mark.usefixtures("home")
def test_the_python_example_runs():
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
