"""Short, seeded runs of libFuzzer under ASan and UBSan. Set FUZZ_SECONDS for longer ones."""

import os
import struct
import subprocess
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from support import CARDS_GRAMMAR, write_grammar

from dashvox import Recognizer
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.building.shrinking import shrink
from dashvox.engines.serial_link import Kind, Message
from dashvox_codegen.image import pack_image
from dashvox_codegen.names import id_of

FLAGS = "-O1", "-g", "-fsanitize=fuzzer-no-link,address,undefined", "-fno-sanitize-recover=all"
RUNS = {"image": 1500, "profile": 1500, "protocol": 300, "names": 2000, "list": 1000, "bundle": 500}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A build with every kind of table, all so small that mutations reach the indices."""
    folder, model = tmp_path_factory.mktemp("fuzz"), load_model("en")
    states, (first, *_, last) = np.arange(15), model.transform.layers
    layers = (
        replace(first, weights=first.weights[:32], bias=first.bias[:32]),
        replace(last, weights=last.weights[:, :32]),
    )
    model = replace(model, transform=replace(model.transform, layers=layers))
    languages = {
        name: replace(own, tying=np.minimum(own.tying, 1 + own.tying % 14)) for name, own in model.languages.items()
    }
    few = {"weights": model.weights[states], "state_counts": model.state_counts[states]}
    model = replace(model, languages=languages, templates=model.templates.pick(states), **few)
    save_model(shrink(model, states, 4, 32), folder / "tiny.dvm")
    grammar = write_grammar(folder, "public <call> = call <contact> [now {when=1}]*;")
    recognizer = Recognizer(grammar, model=folder / "tiny.dvm", reserve="contact", second_pass=True)
    recognizer.build(folder / "build", nbest=2, channels="mp", rate=8000)
    sources = [folder / "build/dashvox_tables.c", *folder.glob("build/decoder/**/*.c")]
    subprocess.run(["clang", *FLAGS, "-c", *sources], cwd=folder, check=True)

    profile, names = recognizer.stream().save_profile(), recognizer.make_list("contact", ["Ann", "Anna", "Anne", "A"])
    commands = [
        (Kind.ADD_CONTACT, b"Anna\0AE N AX\0"),
        (Kind.ADD_ENTRY, "\1\0Zoë 42\0\0Zoë Lee\0".encode()),
        (Kind.GRAMMAR, b"\0"),
        (Kind.GET_BOOK, b""),
        (Kind.GET_LIST, b""),
        (Kind.SLOT, struct.pack("<I?", id_of("contact"), False)),
        (Kind.SET_LIST, bytes(4) + names),
        (Kind.INTENTS, struct.pack("<BI", 1, id_of("call"))),
        (Kind.WAKE, struct.pack("<H", 500)),
        (Kind.LISTEN, struct.pack("<2B2H", 1, 2, 500, 100)),
        (Kind.GET_IDENTITY, b""),
        (Kind.TRACE, b""),
        (Kind.AUDIO, struct.pack("<I", 2000) + bytes(range(150))),
        (Kind.GET_TOTALS, b""),
        (Kind.TRACE, struct.pack("<BI", 15, 1)),
        (Kind.FRAMES, b""),
        (Kind.FRAMES, struct.pack("<I", 2500) + np.repeat(np.arange(101) ** 3 % 9973, 2).astype("<i2").tobytes()),
        (Kind.GET_LEVELS, b""),
        (Kind.FINISH, b""),
        (Kind.GET_PROFILE, b""),
        (Kind.SET_PROFILE, profile),
    ]
    seeds = {
        "image": (folder / "build/tables.bin").read_bytes(),
        "profile": profile,
        "list": names,
        "bundle": (folder / "build/dashvox.bundle").read_bytes(),
        "names": "\x70\x70Dr. O’Neil-Ávila\0A\0BBC 101.1 & 1984\0\0Zoe\u0308 Nguyễn 🎉\0B\0O'Neil\0C\0".encode(),
        "protocol": b"".join(Message(kind, n, contents).frame() for n, (kind, contents) in enumerate(commands)),
    }
    for name, seed in seeds.items():
        (folder / f"{name}-seeds").mkdir()
        (folder / f"{name}-seeds/seed").write_bytes(seed)
    with patch("dashvox.compiler.pipeline.LEAST_NODES", 0):
        packed = Recognizer(CARDS_GRAMMAR, model=folder / "tiny.dvm")._compiled.tables
    assert len(packed.packed_nodes) and len(packed.label_roles)
    (folder / "image-seeds/packed").write_bytes(pack_image(packed))
    return folder


@pytest.mark.parametrize("name", RUNS)
def test_no_input_breaks_it(folder, name):
    parts = ("link", "unit", "lists", "trace", "cycles") if name == "protocol" else ()
    unit = [folder / f"build/apps/head_unit/{part}.c" for part in parts]
    sources = [Path(__file__).with_name(f"{name}.c"), *unit, *folder.glob("*.o")]
    includes = "-Ibuild", "-Ibuild/common"
    subprocess.run(["clang", *FLAGS, "-fsanitize=fuzzer", *includes, *sources, "-o", name], cwd=folder, check=True)
    seconds = os.environ.get("FUZZ_SECONDS")
    length = f"-max_total_time={seconds}" if seconds else f"-runs={RUNS[name]}"
    run = subprocess.run(
        [folder / name, "-seed=1", length, f"{name}-seeds"], cwd=folder, capture_output=True, text=True
    )
    assert run.returncode == 0 and "\nDone " in run.stderr, run.stderr[-4000:]
