"""What happens before and around any command."""

import io
import subprocess
import sys
import time

import pytest
import typer
from support import CARDS_GRAMMAR, TEN_OF_CLUBS, dashvox

import dashvox as package
from dashvox.cli import app, progress
from dashvox_codegen.boards import board_names
from dashvox_codegen.progress import Step


def single_options(command, words=()):
    for word, below in getattr(command, "commands", {}).items():
        yield from single_options(below, (*words, word))
    for own in command.params:
        if own.param_type_name == "option" and not (own.multiple or own.is_flag):
            yield command, words, own


def test_no_command_drops_a_repeated_option():
    options = list(single_options(typer.main.get_command(app)))
    assert {("build",), ("accent", "train")} <= {words for _, words, _ in options}
    for command, _, own in options:
        with pytest.raises(package.DashvoxError, match=f"{max(own.opts, key=len)}: is given as 1.* and as 2"):
            command.make_context("dashvox", [own.opts[0], *"1" * own.nargs, own.opts[-1], *"2" * own.nargs])


def test_a_repeat_that_loses_nothing_is_allowed():
    arguments = "recognize", "-g", CARDS_GRAMMAR, "--json", "--json", TEN_OF_CLUBS
    assert "ten of clubs" in dashvox(*arguments, f"--grammar={CARDS_GRAMMAR}").stdout
    assert "give it once" in dashvox(*arguments, "-gother.jsgf", status=1).stderr
    assert "given twice" in dashvox(*arguments, "--list", "a=x", "--list", "<a>=y", status=1).stderr


def test_the_help_names_every_board():
    text = "".join(dashvox("build", "--help").stdout.split())
    assert "cortex-m33" in board_names() and all(name in text for name in board_names())


def test_recognize_imports_only_what_it_needs():
    command = [sys.executable, "-X", "importtime", "-c", "from dashvox.cli import main; main()"]
    dashvox("recognize", "-g", CARDS_GRAMMAR, TEN_OF_CLUBS)  # to choose competitor words takes rapidfuzz, once
    run = subprocess.run([*command, "recognize", "-g", CARDS_GRAMMAR, TEN_OF_CLUBS], capture_output=True, text=True)
    imported = {line.split()[-1] for line in run.stderr.splitlines()}
    assert "ten of clubs" in run.stdout and "numpy" in imported
    assert not imported & {"jinja2", "elftools", "cffi", "rich", "rapidfuzz", "dashvox.adaptation", "dashvox.checks"}


def test_every_public_name_can_be_had():
    assert all(getattr(package, name) for name in package.__all__) and set(package.__all__) <= set(dir(package))
    assert not hasattr(package, "Recogniser")


def test_only_a_long_step_shows_its_progress(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := io.StringIO())
    monkeypatch.setattr(terminal, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_QUIET_S", 60)
    display = progress.TerminalProgress()
    with display.show(Step("Short")):
        pass
    assert terminal.getvalue() == ""
    monkeypatch.setattr(progress, "_QUIET_S", 0)
    with display.show(Step("Outer")), display.show(Step("Guessing", 2000, 500)):
        deadline = time.monotonic() + 30
        while "500 of 2,000" not in terminal.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
    assert "Guessing" in terminal.getvalue() and "500 of 2,000" in terminal.getvalue()
