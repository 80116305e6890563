"""A script or a Python program written against a release keeps working. Additions are allowed."""

import math
import re
from xml.etree import ElementTree

import pytest
from release import surface
from release.second.stored import STORED as SECOND
from release.stored import GRAMMAR, MODES, STORED, WAKE, recorded, speech
from support import CARDS, SEVEN_OF_CLUBS, TEN_OF_CLUBS, dashvox, write_corpus, write_wav

import dashvox as package
from dashvox import DashvoxError, Listening, Recognizer, adapt, read_audio

MODEL = STORED / "lda.dvm"


def of_each_release(record):
    """Parameters of a test: each entry's name in the releases' records of that name, and what was recorded of it."""
    return [
        pytest.param(name, old, id=f"{stored.name}-{name}")
        for stored in (STORED, SECOND)
        for name, old in recorded(record, stored).items()
    ]


def takes_as_much(new, old):
    if isinstance(old, list):
        return new == "text" or set(old) <= set(new)
    return new == old or (old, new) in (("integer", "number"), ("integer", "text"), ("number", "text"))


@pytest.fixture(scope="module")
def commands():
    return surface.commands()


@pytest.mark.parametrize(("command", "parameters"), of_each_release("commands"))
def test_a_command_keeps_its_parameters(commands, command, parameters):
    before, now = (
        {spelling: facts for key, facts in own.items() for spelling in re.split(" (?=-)", key)}
        for own in (parameters, commands[command])
    )
    assert before.keys() - now.keys() == set()
    assert [name for name in now if "required" in now[name] and "required" not in before.get(name, ())] == []
    for name, old in before.items():
        new = now[name]
        assert takes_as_much(new["takes"], old["takes"]), name
        assert "repeats" in new or "repeats" not in old, name
        assert "required" in old or new.get("default") == old.get("default"), name
        assert new.get("min", -math.inf) <= old.get("min", -math.inf), name
        assert new.get("max", math.inf) >= old.get("max", math.inf), name
    for key in parameters:
        assert all(now[spelling] is now[key.split()[0]] for spelling in re.findall(r"-\S+", key)), key


@pytest.fixture(scope="module")
def outputs(new_build, tmp_path_factory):
    return surface.outputs(new_build, tmp_path_factory.mktemp("outputs"))


@pytest.mark.parametrize("use", recorded("outputs"))
def test_json_keeps_its_fields_and_has_no_new_kind_of_line(outputs, use):
    surface.assert_shape_kept(outputs[use], recorded("outputs")[use])


def test_plain_output_and_exit_statuses(tmp_path):
    arguments = "recognize", "-g", GRAMMAR, "-m", MODEL
    run = dashvox(*arguments, TEN_OF_CLUBS, tmp_path / "missing.wav", SEVEN_OF_CLUBS, status=1)
    first, _ = run.stdout.splitlines()
    assert first.startswith(f'{TEN_OF_CLUBS}: "ten of clubs" -> play {{ranks=ten, suits=clubs}}')
    assert "missing.wav" in run.stderr
    assert '"ten of clubs" -> rejected' in dashvox(*arguments, "--sensitivity", 0, TEN_OF_CLUBS).stdout
    stream = write_wav(tmp_path / "stream.wav", speech("always-on"))
    assert len(dashvox(*arguments, "--stream", "--wake", WAKE, "--sensitivity", 0.1, stream).stdout.splitlines()) == 1
    assert re.fullmatch(r"dashvox \S+\n", dashvox("--version").stdout)


def test_evaluate_fails_below_its_floor(tmp_path):
    data = "--data", write_corpus(tmp_path, {TEN_OF_CLUBS: "ten of hearts"}), "--junit", tmp_path / "junit.xml"
    floors = "--min-word-accuracy", 60, "--min-sentence-accuracy", 60
    dashvox("evaluate", "-g", GRAMMAR, "-m", MODEL, *data, *floors, status=1)
    failed = ElementTree.parse(tmp_path / "junit.xml").findall("testsuite/testcase[failure]")
    assert [case.get("name") for case in failed] == ["sentence accuracy"]


@pytest.mark.parametrize(("name", "old"), of_each_release("python"))
def test_a_python_name_keeps_its_arguments(name, old):
    new = surface.python_name(name)
    module, _, path = name.partition(":")
    assert module != "dashvox" or path.split(".")[0] in package.__all__
    if isinstance(old, str):
        assert new == old
        return
    before, now = ({own[0]: (place, *own[1:]) for place, own in enumerate(each)} for each in (old, new))
    assert before.keys() - now.keys() == set()
    for argument, (place, kind, *default) in now.items():
        if argument not in before:
            assert default or kind.startswith("var_"), f"{argument} is new, and required"
            continue
        old_place, old_kind, *old_default = before[argument]
        if old_kind == "keyword_only":
            assert kind in ("keyword_only", "positional_or_keyword"), argument
        else:
            assert (place, kind) == (old_place, old_kind), argument
        assert default == old_default or not old_default, argument


def test_a_python_program(tmp_path):
    recognizer, samples = Recognizer(GRAMMAR, model=MODEL), read_audio(TEN_OF_CLUBS)
    for engine in ("native", "reference", "float"):
        result = recognizer.recognize(samples, Listening(nbest=2), engine)
        assert result.accepted and result.slots == {"ranks": "ten", "suits": "clubs"} and len(result.alternatives) == 1
        assert [(word.word, word.language) for word in result.words] == [("ten", "en"), ("of", "en"), ("clubs", "en")]
    assert recognizer.guessed == {}
    assert next(recognizer.decode(str(TEN_OF_CLUBS))).text == "ten of clubs"
    with pytest.raises(DashvoxError):
        recognizer.recognize(tmp_path / "missing.wav")

    stream, samples = recognizer.stream(MODES["always-on"]), speech("always-on")
    assert stream.feed(samples[:16_000]) == [] and not stream.awake
    assert stream.feed(samples[16_000:36_000]) == [] and stream.awake
    assert stream.partial().text.startswith("ten") and not stream.partial().accepted
    heard = stream.feed(samples[36_000:]) + stream.finish()
    assert heard == list(recognizer.decode(samples, MODES["always-on"])) and len(heard) == 2

    adapted = adapt(write_corpus(tmp_path / "corpus", CARDS), speaker="driver", model=MODEL, methods=["mean"])
    assert adapted.methods == ("mean",) and adapted.surprises.keys() == {(), ("mean",)}
    assert (adapted.left_out, adapted.reason) == ([], "") and "ZH" in adapted.unheard
    stream.load_profile(adapted.profile)
