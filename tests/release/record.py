"""Made tests/fixtures/f03fc14, with that commit installed. The grammars and the board there are its inputs.

    PYTHONPATH=tests python -m release.record NEW_FOLDER

What a release has recorded is never recorded again: a later release gets a folder of its own.
"""

import lzma
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from dashvox.modelfile import load_model, save_model  # where f03fc14 has them
from release import surface
from release.recording import archive_build, write_records
from release.stored import BUILT_IN, GRAMMAR, MODES, WAKE, build_arguments, speech
from support import CARDS, FIXTURES, TEN_OF_CLUBS, dashvox, write_corpus

from dashvox import Recognizer, Stream, _bridge, read_audio


def make_net(path, corpus):
    """A random network of the small one's shape, with white features, and Gaussians that are trained on the cards."""
    model, rng = load_model(FIXTURES / "net-v1.dvm"), np.random.default_rng(0)
    layers = [
        replace(own, weights=rng.normal(0, 0.5, own.weights.shape) / own.weights.shape[1] ** 0.5)
        for own in model.transform.layers
    ]

    def with_layers():
        own = replace(model, transform=replace(model.transform, layers=tuple(layers)))
        return own, np.vstack([own.features(read_audio(recording)) for recording in CARDS])

    features, last = with_layers()[1], layers[-1]
    values, vectors = np.linalg.eigh(np.cov(features.T))
    whiten = (vectors / np.sqrt(values + 0.01 * values.max())).T
    layers[-1] = replace(last, weights=whiten @ last.weights, bias=whiten @ (last.bias - features.mean(axis=0)))
    model, features = with_layers()
    codebook = replace(model.codebook, means=features[:: len(features) // 32][:32], covariances=np.ones((32, 32)))
    save_model(replace(model, codebook=codebook, weights=np.full_like(model.weights, 1 / 32)), path)
    for _ in range(30):
        dashvox("normalise", "--data", corpus, "--model", path, "-o", path)
        model = load_model(path)
        floored = replace(model.codebook, covariances=np.maximum(model.codebook.covariances, 0.3))
        save_model(replace(model, codebook=floored), path)


def make_files(folder, scratch):
    corpus = write_corpus(scratch / "corpus", CARDS)
    dashvox("normalise", "--data", corpus, "--model", FIXTURES / "lda-v1.dvm", "-o", folder / "lda.dvm")
    make_net(folder / "net.dvm", corpus)
    methods = "--method", "mean", "--method", "warp", "--method", "descent"
    for model in (folder / "lda.dvm", *BUILT_IN):
        run = dashvox("adapt", "--data", corpus, "-m", model, *methods, "-o", folder / f"{Path(model).stem}.profile")
        assert "backed off" not in run.stdout

    personal = "--profile", folder / "lda.profile", "--second-pass"
    for name, options in (("plain", [folder / "net.dvm"]), ("wake", [folder / "lda.dvm", "--wake", WAKE, *personal])):
        dashvox("build", "-g", GRAMMAR, "--model", *options, "-o", scratch / name)
        (folder / f"{name}.bin.xz").write_bytes(lzma.compress((scratch / name / "tables.bin").read_bytes()))

    dashvox(*build_arguments(folder), "-o", scratch / "build")
    archive_build(scratch / "build", folder / "build.tar.xz")


def results(folder, scratch):
    def in_each_mode(image):
        streams = {mode: Stream(_bridge.Image(image), listening) for mode, listening in MODES.items()}
        return {mode: [own.as_json() for own in stream.decode(speech(mode))] for mode, stream in streams.items()}

    def heard(**options):
        recognizer = Recognizer(GRAMMAR, **options)
        found = (recognizer.recognize(path, MODES["push-to-talk"]) for path in CARDS)
        return [{name: getattr(own, name) for name in ("text", "slots", "cost", "confidence")} for own in found]

    found = {"build": in_each_mode((scratch / "build/tables.bin").read_bytes())}
    found |= {name: in_each_mode((scratch / name / "tables.bin").read_bytes()) for name in ("plain", "wake")}
    for name in ("lda.dvm", "net.dvm"):
        model = load_model(folder / name)
        features = model.features(read_audio(TEN_OF_CLUBS))[15].astype(float).round(4).tolist()
        found[name] = {"identity": model.identity(), "features": features, "heard": heard(model=folder / name)}
    return found | {"lda.profile": heard(model=folder / "lda.dvm", profile=folder / "lda.profile")}


def shapes(folder, scratch):
    found = {use: surface.shape(lines) for use, lines in surface.outputs(scratch / "build", scratch, folder).items()}
    # A stage is listed only if it ran, and without a second pass this one need not.
    del found["run --stream --nbest --profile-stages"]["fields"]["whole"][".stages.warping"]
    return found


def record(folder, scratch):
    folder.mkdir()
    make_files(folder, scratch)
    write_records(folder, results(folder, scratch), shapes(folder, scratch))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(sys.argv[1]), Path(temporary))
