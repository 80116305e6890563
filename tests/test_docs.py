import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import typer
from support import CARDS, ROOT, TEN_OF_CLUBS, joined, quiet, synthesise, write_corpus, write_wav

from dashvox import read_audio
from dashvox.cli import app
from dashvox.grammar.loader import load_grammar

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]

TUTORIALS = "tutorial.md", "tutorial-adaptation.md", "tutorial-dialogue.md"


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)[1]


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run_commands(page):
    """All but those that install and test, which ran before this. A file stands in for the microphone."""
    scripts = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
    script = re.sub(r"(?m)^(make (demo|test)|\. \.venv).*", "", "".join(scripts))
    microphone = "arecord() { cat microphone.raw; }\n"
    return subprocess.check_output(["bash", "-eo", "pipefail", "-c", microphone + script], text=True)


@pytest.mark.usefixtures("home")
@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", pytest.param("docs/tutorial-adaptation.md", marks=pytest.mark.slow)]
)
def test_the_first_commands_run(page):
    assert "Bit-exact" in run_commands(page)


@pytest.mark.usefixtures("home")
def test_the_dialogue_goes_as_the_tutorial_says():
    said = re.findall(r"```text\n(.*?)```", (ROOT / "docs/tutorial-dialogue.md").read_text("utf-8"), re.S)
    printed = run_commands("docs/tutorial-dialogue.md")
    assert len(said) == 2 and printed.endswith("".join(said)), printed


@pytest.fixture
def users_files(home):
    """What the pages suppose that a user has. The car commands are synthetic speech."""
    command = synthesise("navigate to Chicago", Path("command.wav"))
    woken = synthesise("hello dashboard turn the volume down", Path("woken.wav"))
    joined([woken, TEN_OF_CLUBS])[0].tofile("microphone.raw")
    write_wav("cabin.wav", np.column_stack([said := read_audio(command), 0 * said]))
    write_wav("road.wav", quiet(3))
    write_corpus(Path("my-recordings"), {command.resolve(): "navigate to Chicago"})
    write_corpus(Path("enrolment"), CARDS, lambda path: "anna")
    write_corpus(Path("accented"), CARDS, lambda path: path.stem)
    Path("sentences.txt").write_text("Open the window.\nCall the office.\n")
    Path("names.csv").write_text("name\nAnna Berg\n")


@pytest.mark.usefixtures("users_files")
@pytest.mark.slow
def test_the_other_pages_commands_run():
    """In an order in which each page finds what it needs. Those of training take an hour; see test_train.py."""
    expected = {
        "listening.md": ['"destination": "Chicago"', "direction=down"],
        "audio.md": ["destination=Chicago", "echo delay ms -1"],
        "page.md": ["car.html: "],
        "grammars.md": ["build/navigation"],
        "firmware.md": ["destination=Chicago", "Bit-exact", "libdashvox.a"],
        "linux.md": ["libdashvox.so", "Bit-exact", "staging/usr"],
        "evaluation.md": ["100.0", "Against baseline.json", "report.html"],
        "testing.md": ["Bit-exact", "Nothing differs from the golden traces"],
        "adaptation.md": ["Open the window.", "anna.profile: ", "weighted.dvm"],
        "dialogue.md": ["build/media"],
        "updates.md": ["2.4 beta"],
        "head-unit.md": ["destination=Chicago", "ten of clubs"],
    }
    with_commands = {page.name for page in PAGES if "```sh" in page.read_text("utf-8")}
    assert with_commands == {"README.md", "training.md", *TUTORIALS, *expected}
    for page, texts in expected.items():
        printed = run_commands(f"docs/{page}")
        assert [text for text in texts if text not in printed] == [], printed


@pytest.mark.usefixtures("users_files")
@pytest.mark.slow
def test_a_teams_ci_job_runs():
    """Its step that builds, proves and measures, in a repository that is set up as the page says."""
    for name in ("proof", "recordings", "tests"):
        Path(name).mkdir()
    Path("pytest.ini").touch()
    Path("tests/test_car.py").write_text(block("regression.md", "python"))
    links = {"car.jsgf": "examples/car.jsgf", "corpus": "my-recordings", "noise.wav": "road.wav"}
    for name, target in (links | {"proof/chicago.wav": "command.wav", "recordings/chicago.wav": "command.wav"}).items():
        Path(name).symlink_to(Path(target).resolve())
    step = re.search(r"(?s)prove and measure\n +run: \|\n(.*?)\n +- ", block("regression.md", "yaml"))[1]
    build, *_ = step.splitlines()
    first = "dashvox verify build/car proof/*.wav --against golden --update"
    baseline = "dashvox evaluate --build build/car --data corpus --json > baseline.json"
    subprocess.run(["bash", "-ec", "\n".join([build, first, baseline, step])], check=True)
    assert len(list(Path("results").iterdir())) == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_exists(page):
    for line in re.findall(r"(?m)(?:^|`|\| )dashvox ([a-z](?:(?! \| )[^`#\n])*)", page.read_text("utf-8")):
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


def test_the_paths_that_make_quick_runs_exist():
    paths = re.findall(r"\btests/[\w/.]+", (ROOT / "Makefile").read_text("utf-8"))
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
