"""`--port`, against QEMU on a pseudo-terminal. No physical board takes part."""

import json
import re
import shutil
from collections import Counter

import pytest
from bench import Unplugged, board, terminal, unchanged
from support import TEN_OF_CLUBS, cards_recognizer, dashvox, json_lines, write_wav

from dashvox import DashvoxError, Listening, read_audio, verify
from dashvox.engines import exchange, head_unit
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.lines import Port
from dashvox.engines.serial_link import Kind, Message
from dashvox_codegen.folder import open_build

SYLLABLE = read_audio(TEN_OF_CLUBS)[:4800]


@pytest.fixture(autouse=True)
def quick_repeats(monkeypatch):
    """A busy host may hold QEMU up for longer than a board would be silent."""
    monkeypatch.setattr(exchange, "REPEAT_S", 0.2)
    monkeypatch.setattr(head_unit, "PORT_PATIENCE_S", 60)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(head_unit, "PORT_PATIENCE_S", 0.3)


@pytest.fixture
def syllable(tmp_path):
    return write_wav(tmp_path / "syllable.wav", SYLLABLE)


class Faulty:
    """Doubles every message, but for the nth of some kinds, which it loses or damages."""

    def __init__(self, lost=(), damaged=()):
        self.lost, self.damaged, self.seen = {*lost}, {*damaged}, Counter()

    def __call__(self, message):
        self.seen[message.kind] += 1
        key, frame = (message.kind, self.seen[message.kind]), message.frame()
        if key in self.lost | self.damaged:
            return b"" if key in self.lost else frame[:3] + b"?" + frame[3:]
        return 2 * frame

    def has_struck(self):
        return all(self.seen[kind] >= nth for kind, nth in self.lost | self.damaged)


def test_the_proof_holds_on_a_line_that_loses_and_doubles_messages(builds, syllable):
    lost = [(Kind.HELLO, 1), (Kind.AUDIO, 2), (Kind.FINISH, 1), (Kind.RESULT, 1), (Kind.CHECKSUMS, 2)]
    lost += [(kind, nth) for kind, first in ((Kind.IDENTITY, 1), (Kind.DONE, 19)) for nth in (first, first + 1)]
    line = Faulty(lost, damaged=[(Kind.AUDIO, 4), (Kind.TRACE, 1), (Kind.CHECKSUMS, 5)])
    with board(builds("lda"), line) as port:
        run = dashvox("verify", builds("lda"), syllable, "--port", port)
    assert f"the generated C and the board at {port} agree" in run.stdout and "the line is unreliable" in run.stderr
    assert line.has_struck() and line.seen[Kind.RESULT] == 2


def test_a_board_that_computes_otherwise_is_caught_at_the_first_value(builds):
    """The line stands in for it, by changing one sample. The settings are some that only the Python API has."""

    def line(message):
        if message.kind == Kind.AUDIO and message.contents[:4] == (1198).to_bytes(4, "little"):
            return message._replace(contents=message.contents[:4] + b"\0\x40" + message.contents[6:]).frame()
        return message.frame()

    with board(builds("lda"), line) as port:
        proof = verify(builds("lda"), [SYLLABLE[:2400]], Listening(first_sample=2**32 - 100), port=port)
    (problem,) = proof.problems["recording 1"]
    # Sample 1198 is number 398 of frame 5, and a window's row holds the even samples first.
    assert re.search(
        r"board differs at stage window, frame 5, index 199: the reference has \S+, the board has", problem
    )


@pytest.mark.parametrize("scheme", ["socket", "rfc2217"])
def test_simulate_reaches_a_terminal_server(builds, models, syllable, scheme):
    with board(builds("lda"), Faulty([(Kind.AUDIO, 2)]), scheme) as port:
        heard = json_lines(dashvox("simulate", builds("lda"), "--json", "--port", port, syllable))
    assert heard == [{"file": str(syllable), **cards_recognizer(models["lda"]).recognize(SYLLABLE).as_json()}]


def test_a_lost_result_is_an_error_and_what_a_later_release_adds_is_skipped(builds, models, syllable):
    results = []

    def line(message):
        if message.kind == Kind.DONE:
            return message._replace(contents=message.contents + b"more").frame()
        if message.kind != Kind.RESULT:
            return message.frame()
        results.append(fields := json.loads(message.contents) | {"mood": "calm", "reason": "sung"})
        fields["words"] = [word | {"stress": 1} for word in fields["words"]]
        return message._replace(contents=json.dumps(fields).encode()).frame() * (len(results) > 1)

    with board(builds("lda"), line) as port:
        run = dashvox("simulate", builds("lda"), "--json", "--port", port, syllable, syllable, status=1)
    expected = cards_recognizer(models["lda"]).recognize(SYLLABLE).as_json()
    assert expected["words"] and json_lines(run) == [{"file": str(syllable), **expected, "reason": "no_command"}]
    assert f"{port}: a result was lost on the line" in run.stderr


def test_a_board_with_other_tables_or_code_is_refused(builds, syllable, tmp_path):
    other = shutil.copytree(builds("lda"), tmp_path / "other")
    elf = (other / "head-unit.elf").read_bytes()
    (other / "head-unit.elf").write_bytes(elf.replace(b'"accepted"', b'"Accepted"'))
    with board(builds("lda")) as port:
        for command, folder, cause in (("verify", builds(), r"its table \w+ differs"), ("simulate", other, "its code")):
            error = dashvox(command, folder, syllable, "--port", port, status=1).stderr
            assert re.match(f"dashvox: {port}: runs other firmware than {folder}/head-unit.elf, as {cause}", error)


@pytest.mark.parametrize(("trouble", "error"), [("reset", "started anew"), ("mute", "not answered")])
def test_a_board_that_fails_midway_is_named(builds, trouble, error):
    failed = []

    def line(message):
        if message.kind == Kind.AUDIO:
            failed.append(message)
        if failed and message.kind == Kind.DONE:
            return Message(Kind.INFO, 0, bytes(10)).frame() * (trouble == "reset")
        return unchanged(message)

    with board(builds("lda"), line) as port, HeadUnit(open_build(builds("lda")), print, print, port=Port(port)) as unit:
        unit.patience_s = 0.3 if trouble == "mute" else unit.patience_s
        with pytest.raises(DashvoxError, match=f"{port}: .*{error}"):
            unit.feed(SYLLABLE[:100])


def test_simulate_ends_when_the_board_is_unplugged(builds, syllable):
    def line(message):
        if message.kind == Kind.AUDIO:
            raise Unplugged
        return unchanged(message)

    with board(builds("lda"), line) as port:
        run = dashvox("simulate", builds("lda"), "--port", port, syllable, syllable, status=1)
    assert run.stderr == f"dashvox: {port}: the connection broke; check the board's cable and power\n"


@pytest.mark.usefixtures("impatient")
def test_a_port_without_a_head_unit_is_named(builds, syllable, tmp_path):
    def error(port, *options):
        return dashvox("verify", builds("lda"), syllable, "--port", port, *options, status=1).stderr

    with terminal() as (_, port):
        assert re.match(f"dashvox: {port}: nothing answered in .* at 115,200 baud\n$", error(port, "--baud", 115_200))
    assert "was no head unit's answer" in error("loop://")
    assert f"{tmp_path}/ttyUSB0: cannot be opened (No such file or directory)" in error(tmp_path / "ttyUSB0")
    for port in (syllable, "telnet://", "socket://"):
        assert f"{port}: cannot be opened" in error(port)
