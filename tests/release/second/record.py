"""Made tests/fixtures/3b2e824, with that commit installed. The grammars, the vCards and the board there are its inputs.

    PYTHONPATH=tests python -m release.second.record NEW_FOLDER

What a release has recorded is never recorded again: a later release gets a folder of its own.
"""

import gzip  # noqa: I001 (the modules below are those of that commit)
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from release import surface
from release.recording import archive_build, write_records
from release.second import programs
from release.second.client import DIALOGUES, Client
from release.second.stored import BUILT_IN, NAMES, build, trials
from release.stored import connected
from support import CARDS, FIXTURES, ROOT, dashvox, write_corpus

from dashvox import _bridge
from dashvox.acoustics.model import Further, PhoneSet
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.checks.verification import bridge_trace
from dashvox.compiler.spellers import load_speller
from dashvox.reference.written import spell_name


def make_two_languages(path):
    """A tiny model whose German borrows English states, with search settings and a confidence model of its own."""
    tiny, europe = load_model(FIXTURES / "version-2/net.dvm"), load_model("europe")
    german = europe.languages["de"]
    untied = PhoneSet.untied(german.phones, german.positions)
    languages = tiny.languages | {"de": replace(untied, tying=untied.tying % len(tiny.weights))}
    further = Further(replace(tiny.tuning, word_cost=7.0), europe.further.calibration)
    save_model(replace(tiny, languages=languages, further=further), path)


def make_files(folder, scratch):
    package = ROOT / "host/dashvox"
    shutil.copyfile(package / "models/en-small.dvm", folder / "net.dvm")
    shutil.copyfile(package / "models/speller-it.npz", folder / "speller-it.npz")
    make_two_languages(folder / "languages.dvm")

    entries = gzip.decompress((package / "language/cmudict/cmudict.dict.gz").read_bytes()).decode().splitlines()
    words = [word for word, *phones in map(str.split, entries) if word.isalpha() and len(phones) >= 9]
    (folder / "places.txt").write_text("\n".join(words[:: len(words) // 300]) + "\n")  # enough for a packed graph

    corpus = write_corpus(scratch / "corpus", CARDS)
    methods = "--method", "mean", "--method", "warp", "--method", "descent"
    for model in BUILT_IN:
        run = dashvox("adapt", "--data", corpus, "-m", model, *methods, "-o", folder / f"{model}.profile")
        assert "backed off" not in run.stdout
    archive_build(build(scratch / "build", folder), folder / "build.tar.xz")


def results(folder, scratch):
    built, speller = scratch / "build", load_speller(folder / "speller-it.npz")
    found = {"images": {}, "serial": {}}
    for name, (grammar, samples, listening) in trials().items():
        image = (built / (f"tables-{grammar + 1}.bin" if grammar else "tables.bin")).read_bytes()
        trace = bridge_trace(_bridge.Image(image), samples, listening)
        found["images"][name] = [item.as_json() for item in (*trace.events, *trace.results)]
    for name, dialogue in DIALOGUES.items():
        with connected(built, Client) as unit:
            found["serial"][name] = dialogue(unit)
    return found | {
        "identities": {name: list(load_model(folder / name).identities()) for name in ("net.dvm", "languages.dvm")},
        "g2p": {name: [list(way.phones) for way in spell_name(speller, name)] for name in NAMES},
        "firmware": {command: programs.firmware_lines(command, built, scratch) for command in ("run", "simulate")},
        "c": programs.c_program(built, built, scratch),
        "python": programs.python_program(scratch, folder),
    }


def record(folder, scratch):
    folder.mkdir()
    make_files(folder, scratch)
    outputs = programs.outputs(scratch / "build", scratch, folder)
    shapes = {use: surface.shape(lines) for use, lines in outputs.items()}
    del shapes["run --profile-stages"]["fields"]["whole"][".stages.warping"]  # it need not run without a second pass
    write_records(folder, results(folder, scratch), shapes)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(sys.argv[1]), Path(temporary))
