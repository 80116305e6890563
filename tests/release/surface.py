"""Describes the commands, the Python names and the JSON as plain data, to record it and to compare with it."""

import dataclasses
import inspect
import json
import pkgutil
import typing
from collections import defaultdict
from enum import Enum

import numpy as np
import typer
from release.stored import GRAMMAR, SHORT, STORED, TRAILING_SILENCE_MS, WAKE, known, speech
from support import CARDS, TEN_OF_CLUBS, dashvox, json_lines, write_corpus, write_wav

from dashvox.cli import app

TUNED = "trailing_silence", "trailing_silence_ms"  # these have a default, but its value may change
MAPS = "slots", "speakers", "guessed", "confusions", "table_bytes", "variable_bytes"  # their keys are data


def commands(command=None, name="dashvox"):
    """Each command's parameters, by the spellings of an option or by the place of an argument."""
    command = command or typer.main.get_command(app)
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    arguments = [own for own in command.params if own.param_type_name == "argument"]
    found = {name: {}}
    for own in command.params:
        key = f"argument {arguments.index(own) + 1}" if own in arguments else " ".join(own.opts + own.secondary_opts)
        limits = getattr(own, "type", own)  # where Typer keeps them depends on its version
        facts = {
            "takes": _takes(hints[own.name]),
            "repeats": own.multiple or own.nargs == -1 or None,
            "required": own.required or None,
            "default": None if own.name in TUNED else own.default,
            **{end: getattr(limits, end, None) for end in ("min", "max")},
        }
        found[name][key] = {fact: value for fact, value in facts.items() if value is not None}
    for word, below in getattr(command, "commands", {}).items():
        found |= commands(below, f"{name} {word}")
    return found


def _takes(hint):
    if typing.get_origin(hint) is typing.Literal:
        return list(typing.get_args(hint))
    if inner := typing.get_args(hint):  # of a list, or of an optional value
        return _takes(inner[0])
    if issubclass(hint, Enum):
        return [choice.value for choice in hint]
    return {bool: "nothing", int: "integer", float: "number"}.get(hint, "text")


def python_name(name):
    """What a name such as `dashvox:Stream.feed` is. A parameter is its name, its kind and any default."""
    owner, _, last = name.rpartition(".")
    if ":" in owner and last in getattr(pkgutil.resolve_name(owner), "__dataclass_fields__", ()):
        return "attribute"
    value = pkgutil.resolve_name(name)
    if inspect.isclass(value) and issubclass(value, Exception):
        return "exception"
    if not callable(value):
        return "attribute" if hasattr(value, "__get__") else repr(value)
    return [
        [own.name, own.kind.name.lower()]
        + ([] if own.default is own.empty else ["tuned" if own.name in TUNED else repr(own.default)])
        for own in inspect.signature(value).parameters.values()
    ]


def members(value):
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    return [name for name in dict.fromkeys([*fields, *vars(value)]) if name[0] != "_"] if inspect.isclass(value) else []


def outputs(build, scratch, fixtures=STORED):
    """The objects that each use of `--json` prints, and the manifest."""
    stream = write_wav(scratch / "stream.wav", speech("always-on"))
    short = write_wav(scratch / "short.wav", speech("always-on")[SHORT])
    silence = write_wav(scratch / "silence.wav", np.zeros(100, np.int16))
    chosen = "--grammar", GRAMMAR, "--model", fixtures / "lda.dvm"
    always_on = "--stream", "--trailing-silence", TRAILING_SILENCE_MS
    woken = "--wake", WAKE, "--sensitivity", 0.1
    uses = {
        "recognize": (*chosen, TEN_OF_CLUBS, silence),
        "recognize --nbest": (*chosen, "--nbest", 2, TEN_OF_CLUBS),
        "recognize --partial": (*chosen, "--partial", TEN_OF_CLUBS),
        "recognize --stream": (*chosen, *always_on, stream),
        "recognize --stream --partial": (*chosen, "--partial", *always_on, stream),
        "recognize --stream --wake": (*chosen, *woken, *always_on, stream),
        "recognize --stream --wake --partial": (*chosen, *woken, "--partial", *always_on, stream),
        "run": (build, TEN_OF_CLUBS),
        "run --stream --nbest --profile-stages": (build, "--nbest", 2, "--profile-stages", *always_on, short),
        "simulate": (build, TEN_OF_CLUBS),
        "simulate --stream --nbest": (build, "--nbest", 2, *always_on, short),
        "evaluate": (*chosen, "--data", write_corpus(scratch / "corpus", CARDS)),
    }
    found = {use: json_lines(dashvox(use.split()[0], "--json", *arguments)) for use, arguments in uses.items()}
    return found | {"manifest.json": [json.loads((build / "manifest.json").read_text("utf-8"))]}


def kind(line):
    return next((key for key in ("partial", "event", "levels") if key in line), "whole")


def field_types(values, path=""):
    """The types at each path, such as `.words[].start`. A field that only some objects have is also "absent"."""
    found = defaultdict(list, {path: sorted({"null" if value is None else type(value).__name__ for value in values})})
    objects = [value for value in values if isinstance(value, dict)]
    if items := [item for value in values if isinstance(value, list) for item in value]:
        found |= field_types(items, f"{path}[]")
    if path.rpartition(".")[2] not in MAPS:
        for key in dict.fromkeys(key for own in objects for key in own):
            found |= field_types([own[key] for own in objects if key in own], f"{path}.{key}")
            found[f"{path}.{key}"] += ["absent"] * any(key not in own for own in objects)
    elif items := [item for own in objects for item in own.values()]:
        found |= field_types(items, f"{path}.*")
    return dict(found)


def shape(lines):
    """How many whole lines there are, and the fields of each kind of line."""
    kinds = list(map(kind, lines))
    fields = {own: field_types([line for line in lines if kind(line) == own]) for own in sorted(set(kinds))}
    return {"lines": kinds.count("whole"), "fields": fields}


def assert_shape_kept(lines, old):
    """The lines are as many and of the same kinds as in the recorded shape, and have all of its fields."""
    new = shape(lines)
    assert (new["lines"], new["fields"].keys()) == (old["lines"], old["fields"].keys())
    for name, fields in old["fields"].items():
        assert known(new["fields"][name], fields) == fields
