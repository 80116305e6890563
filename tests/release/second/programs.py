"""Programs of the second release's users. Each returns plain data, which later releases must repeat."""

import json
import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np
from release.second.stored import (
    ALWAYS_ON,
    ALWAYS_ON_FLAGS,
    RATE,
    STORED,
    WAKE,
    as_frames,
    at_hardware_rate,
    conversation,
    named,
)
from release.stored import GRAMMAR, compile_program
from support import CARDS, PROSE, SEVEN_OF_CLUBS, TEN_OF_CLUBS, dashvox, json_lines, write_corpus, write_wav

from dashvox import Event, Listening, Reason, Recognizer, read_audio


def c_program(new_build, old_build, scratch):
    """It is compiled against `new_build`, and opens the table images of `old_build`."""
    program = compile_program(Path(__file__).with_name("program.c"), new_build, scratch)
    for image in old_build.glob("tables*.bin"):
        (scratch / image.name).write_bytes(image.read_bytes())
    conversation().tofile(scratch / "conversation.raw")
    read_audio(TEN_OF_CLUBS).tofile(scratch / "ten.raw")
    (scratch / "frames.raw").write_bytes(as_frames(conversation()))
    printed = defaultdict(list)
    for line in subprocess.check_output([program], cwd=scratch, encoding="utf-8").splitlines():
        label, value = line.split("\t")
        printed[label].append(json.loads(value))
    return dict(printed)


def python_program(scratch, stored=STORED):
    model, ten, events = stored / "net.dvm", read_audio(TEN_OF_CLUBS), []
    recognizer = Recognizer(GRAMMAR, model=model, wake_phrase=[WAKE, "hello dashboard"])
    found = {"woken": list(recognizer.decode(conversation(), ALWAYS_ON, "native", events.append)), "events": events}
    assert all(isinstance(event, Event) for event in events) and not recognizer.warnings

    stream = recognizer.stream(Listening(), on_event=events.append)
    stream.wake()
    found["button"] = stream.feed(ten) + stream.finish()

    plain = Recognizer(GRAMMAR, model=model)
    both = read_audio(write_wav(scratch / "both.wav", np.column_stack([0 * ten, ten])), channels="pm")
    found["channels"] = [plain.recognize(both, Listening(channels="mp"))]
    found["refused"] = [plain.recognize(PROSE[0]), plain.recognize(ten[:9000])]
    found["profile"] = [Recognizer(GRAMMAR, model=model, profile=stored / "en-small.profile").recognize(ten)]

    lists = {"person": STORED / "people.vcf", "place": stored / "places.txt"}
    book = Recognizer(STORED / "book.jsgf", model=model, lists=lists)
    found["book"] = [book.recognize(ten), book.recognize(SEVEN_OF_CLUBS)]
    assert found["book"][0].reason is Reason.AMBIGUOUS and found["book"][0].candidates == ("Ten Roe", "Ten Lund")

    two = stored / "languages.dvm"
    found["first language"] = [Recognizer(GRAMMAR, model=two).recognize(ten)]
    found["second language"] = [
        Recognizer(STORED / "karten.jsgf", model=two, lexicons=[STORED / "karten.dict"]).recognize(ten)
    ]
    return {label: [item.as_json() for item in items] for label, items in found.items()}


def firmware_lines(command, build, scratch):
    """What `run` or `simulate` prints, without the file's name and the count of instructions."""
    samples = conversation() if command == "run" else named(SEVEN_OF_CLUBS)  # shorter, as the UART is slow
    recording = write_wav(scratch / "cabin.wav", at_hardware_rate(samples), RATE)
    lines = json_lines(dashvox(command, build, "--json", "--events", *ALWAYS_ON_FLAGS.split(), recording))
    return [{key: line[key] for key in line if key not in ("file", "instructions")} for line in lines]


def outputs(build, scratch, stored=STORED):
    """The objects of each use of `--json` that the second release added, and the manifest."""
    stream = write_wav(scratch / "stream.wav", conversation())
    short = write_wav(scratch / "short.wav", named(TEN_OF_CLUBS))
    chosen = "--grammar", GRAMMAR, "--model", stored / "net.dvm"
    book = "--grammar", STORED / "book.jsgf", "--list", f"person={STORED / 'people.vcf'}"
    book += "--list", f"place={stored / 'places.txt'}"
    data = "--data", write_corpus(scratch / "corpus", CARDS | {SEVEN_OF_CLUBS: "ten of diamonds"})
    others = "--reject", PROSE[0], "--idle", PROSE[1]
    contacts = "--grammar", "phone", "--contacts", STORED / "people.vcf", "--by-spelling", "--button"
    uses = {
        "recognize": (*book, "--model", stored / "net.dvm", TEN_OF_CLUBS, SEVEN_OF_CLUBS),
        "recognize --events": (*chosen, "--wake", WAKE, "--events", *ALWAYS_ON_FLAGS.split(), stream),
        "parse": (*book, "seven of clubs", "ten of clubs", "seven of hearts"),
        "evaluate --reject --idle": (*chosen, *data, *others),
        "evaluate --build": ("--build", build, *data),
        "run --profile-stages": (build, "--profile-stages", short),
        "simulate --by-spelling --levels": (build, *contacts, "--levels", TEN_OF_CLUBS),
    }
    found = {use: json_lines(dashvox(use.split()[0], "--json", *arguments)) for use, arguments in uses.items()}
    return found | {"manifest.json": [json.loads((build / "manifest.json").read_text("utf-8"))]}
