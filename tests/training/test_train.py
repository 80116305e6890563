"""Training from end to end, on synthetic speech."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster
from support import CARDS, CARDS_GRAMMAR, COMMAND, dashvox, interrupted, synthesise, write_grammar

from dashvox import Recognizer
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.training.net.checkpoint import load_checkpoint

WORDS = {
    "en": ["radio", "left", "music", "seven", "phone", "cancel", "window", "stop"],
    "de": ["küche", "links", "zwölf", "nacht", "schön", "straße", "fünf", "rechts"],
}
SMALL = "--gaussians", 64, "--states", 100


def make_corpus(folder, language, count, seed):
    rng = random.Random(seed)
    folder.mkdir()
    lines = {"wav.scp": [], "text": [], "utt2spk": []}
    for number in range(count):
        text, variant = " ".join(rng.choices(WORDS[language], k=3)), rng.choice(["m1", "m2", "m3", "f1", "f2"])
        voice = f"{'en-us' if language == 'en' else language}+{variant}"
        synthesise(text, folder / f"{number}.wav", voice, rng.randint(130, 170), rng.randint(30, 70))
        for name, value in zip(lines, (f"{number}.wav", text, variant), strict=True):
            lines[name].append(f"u{number} {value}\n")
    for name, rows in lines.items():
        (folder / name).write_text("".join(rows), "utf-8")


def word_accuracy(folder, model, language="en"):
    grammar = write_grammar(folder, f"public <a> = ({' | '.join(WORDS[language])})+;", locale=language)
    run = dashvox("evaluate", "--json", "--grammar", grammar, "--model", model, "--data", folder / f"test-{language}")
    return json.loads(run.stdout)["word_accuracy"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("training")
    for language in WORDS:
        make_corpus(folder / language, language, 100, 0)
        make_corpus(folder / f"test-{language}", language, 15, 1)
    text = (folder / "en/text").read_text().splitlines()
    (folder / "en/text").write_text("\n".join(["u0" + " radio window" * 30, *text[1:]]))
    return folder


@pytest.fixture(scope="module")
def first_run(folder):
    return dashvox("train", "--data", folder / "en", *SMALL, "-o", folder / "lda.dvm")


def test_a_flat_start_learns_the_words_and_lists_what_failed(folder, first_run):
    assert word_accuracy(folder, folder / "lda.dvm") > 90
    assert "1 of 100 utterances failed to align" in first_run.stdout
    assert (folder / "lda.dvm.work/failed.txt").read_text() == "u0\n"


def test_a_figure_of_known_speakers_is_named_as_one(folder, first_run):
    assert "of speakers who were trained on" in (folder / "lda.dvm.work/log.txt").read_text()


def test_the_model_keeps_what_adaptation_needs(folder, first_run):
    model = load_model(folder / "lda.dvm")
    assert np.linalg.matrix_rank(model.transform.dct) == 32 and np.linalg.matrix_rank(model.transform.lda) == 99
    assert model.state_counts.sum() == pytest.approx(model.codebook.counts.sum(), rel=1e-3)


def unfinished(folder, tmp_path, lacking):
    work = shutil.copytree(folder / "lda.dvm.work", tmp_path / "work")
    for step in sorted((work / "steps").iterdir(), key=lambda path: path.stat().st_mtime_ns)[-lacking:]:
        step.unlink()
    return work


@pytest.mark.slow
def test_a_resumed_run_on_one_core_gives_the_same_model(folder, first_run, tmp_path):
    work = unfinished(folder, tmp_path, 6)
    run = dashvox("train", "--data", folder / "en", *SMALL, "--work", work, "--jobs", 1, "-o", tmp_path / "again.dvm")
    assert "monophones" in first_run.stderr and "monophones" not in run.stderr
    assert np.array_equal(load_model(tmp_path / "again.dvm").weights, load_model(folder / "lda.dvm").weights)


def test_an_interrupted_run_leaves_the_earlier_model_and_no_worker(folder, first_run, tmp_path):
    work, earlier = unfinished(folder, tmp_path, 6), tmp_path / "earlier.dvm"
    earlier.write_bytes(b"earlier")
    steps = len(list(work.glob("steps/*")))
    arguments = "train", "--data", folder / "en", *SMALL, "--work", work, "-o", earlier
    status = interrupted(*arguments, by=signal.SIGINT, when=lambda: len(list(work.glob("steps/*"))) != steps)
    assert status == 130 and earlier.read_bytes() == b"earlier"


@pytest.mark.slow
def test_empty_and_short_files_in_the_work_folder_are_made_again(folder, first_run, tmp_path):
    work = unfinished(folder, tmp_path, 2)
    *_, short, empty = sorted((work / "steps").iterdir(), key=lambda path: path.stat().st_mtime_ns)
    short.write_bytes(short.read_bytes()[:-50])
    for file in (empty, next(work.glob("shards/*/log-mel-0"))):
        file.write_bytes(b"")
    dashvox("train", "--data", folder / "en", *SMALL, "--work", work, "-o", tmp_path / "again.dvm")
    assert (tmp_path / "again.dvm").read_bytes() == (folder / "lda.dvm").read_bytes()


def test_workers_end_when_their_parent_is_killed(folder, tmp_path):
    command = COMMAND, "train", "--data", folder / "en", "--jobs", "2", "-o", tmp_path / "m.dvm"
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as run:
        while not list(tmp_path.glob("m.dvm.work/shards/*/*")) and run.poll() is None:
            time.sleep(0.01)
        run.kill()
        try:
            run.communicate(timeout=60)  # the workers hold the pipe open
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)
    assert run.returncode == -signal.SIGKILL


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_model(folder, first_run, tmp_path):
    work = unfinished(folder, tmp_path, 8)
    steps = len(list(work.glob("steps/*")))
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        arguments = "--scheduler", cluster.scheduler_address, "--work", work, "-o", tmp_path / "shared.dvm"
        with ThreadPoolExecutor() as beside:
            training = beside.submit(dashvox, "train", "--data", folder / "en", *SMALL, *arguments)
            busy = []
            while not (busy and len(list(work.glob("steps/*"))) > steps) and not training.done():
                time.sleep(0.01)
                busy = [worker.pid for worker in list(cluster.scheduler.workers.values()) if worker.processing]
            assert not training.done()
            os.kill(busy[0], signal.SIGKILL)
            training.result()
    assert (tmp_path / "shared.dvm").read_bytes() == (folder / "lda.dvm").read_bytes()


@pytest.mark.slow
def test_full_covariances(folder, first_run):
    arguments = "--covariance", "full", "--work", folder / "lda.dvm.work", "-o", folder / "full.dvm"
    dashvox("train", "--data", folder / "en", *SMALL, *arguments)
    assert load_model(folder / "full.dvm").codebook.is_full and word_accuracy(folder, folder / "full.dvm") > 90


def net_stage(folder, *options, status=0):
    work = "--work", folder / "lda.dvm.work", "--aligner", folder / "lda.dvm", "--jobs", 1
    return dashvox("train", "--data", folder / "en", *work, *options, status=status)


NARROW = "--transform", "net", "--channels", 32, 32, "--gaussians", 64, "--states", 100, "--replicas", 1


def test_a_net_learns_the_words_from_nothing_in_two_stages(folder, first_run):
    first = net_stage(folder, *NARROW, "--compact", 12, "--updates", 200, "--until", 100, "-o", folder / "half.ckpt")
    assert "100 of 200 updates are done" in first.stdout
    net_stage(folder, "--from", folder / "half.ckpt", "--aligner", folder / "half.ckpt", "-o", folder / "net.dvm")
    model = load_model(folder / "net.dvm")
    assert model.packing.kept_weights == 12 and {layer.bits for layer in model.transform.layers[1:-1]} == {4}
    assert word_accuracy(folder, folder / "net.dvm") > 80


@pytest.mark.slow
def test_the_seed_decides_a_training(folder, first_run, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        net_stage(folder, *NARROW, "--updates", 40, "--until", 3, "--seed", seed, "-o", tmp_path / f"{name}.ckpt")
        for progress in folder.glob("lda.dvm.work/steps/updates-*"):
            progress.unlink()
    a, b, c = (load_checkpoint(tmp_path / f"{name}.ckpt").model.network.weights[0] for name in "abc")
    assert a.equal(b) and not a.equal(c)


@pytest.mark.slow
def test_two_languages_are_trained_from_nothing_by_two_replicas(folder):
    data = "--data", f"en={folder / 'en'}", "--data", f"de={folder / 'de'}", "--main-share", 0.5
    dashvox("train", *data, *NARROW[:-2], "--updates", 400, "--aligner", "europe", "-o", folder / "both.dvm")
    assert min(word_accuracy(folder, folder / "both.dvm", language) for language in WORDS) > 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--seed", 1), "--seed does not go with --transform lda"),
        (("--transform", "net", "--until", 5), "--until writes a checkpoint"),
        (("--transform", "net", "--augment", "rain=1"), "no such setting"),
        (("--transform", "net", "--augment", "road=12%"), "write a number from 0 to 1"),
        (("--from", "absent.ckpt"), "absent.ckpt: no such checkpoint"),
    ],
)
def test_what_train_cannot_do_is_named(tmp_path, options, message):
    assert message in dashvox("train", "--data", tmp_path, *options, "-o", tmp_path / "m.dvm", status=1).stderr


def damaged(model, path):
    """The model with noise in its last layer, so that it hears badly until it has been trained again."""
    *layers, last = model.transform.layers
    noise = np.random.default_rng(0).normal(0, 3, len(last.bias)).astype(np.float32)
    transform = replace(model.transform, layers=(*layers, replace(last, bias=last.bias + noise)))
    save_model(replace(model, transform=transform), path)
    return path


@pytest.mark.slow
def test_a_further_language_and_its_gaussians(folder, first_run):
    two, wide = folder / "two.dvm", folder / "wide.dvm"
    dashvox("train", "--base", folder / "lda.dvm", "--language", "de", "--data", folder / "de", "-o", two)
    data = "--data", f"en={folder / 'en'}", "--data", f"de={folder / 'de'}"
    dashvox("codebook", "--model", two, *data, "--add", 24, "--force", "-o", wide)
    before, after = load_model(folder / "lda.dvm").codebook, load_model(wide).codebook
    assert len(after) == 88 and np.array_equal(after.means[:64], before.means)
    assert min(word_accuracy(folder, wide, language) for language in WORDS) > 85
    assert "add --data de=DIR" in dashvox("codebook", "--model", two, *data[:2], "-o", wide, status=1).stderr


@pytest.mark.slow
def test_a_further_language_leaves_the_first_as_it_was(folder):
    """Its weights once raised the garbage model, and pauses then swallowed English words."""
    two = folder / "small-two.dvm"
    dashvox("train", "--base", "en-small", "--language", "de", "--data", folder / "de", "-o", two)
    before, after = (Recognizer(CARDS_GRAMMAR, model=model) for model in ("en-small", two))
    assert [after.recognize(file) for file in CARDS] == [before.recognize(file) for file in CARDS]
    assert word_accuracy(folder, two, "de") > 85


@pytest.mark.slow
def test_a_model_is_resized_and_made_compact(folder, first_run):
    options = "--channels", 96, 128, "--compact", 12, "--updates", 150, "--anchor", 0.25, "--aligner", "en-lda"
    start = damaged(load_model("en"), folder / "start.dvm")
    assert word_accuracy(folder, start) < 50
    dashvox("refine", "--model", start, "--data", f"en={folder / 'en'}", *options, "-o", folder / "narrow.dvm")
    model = load_model(folder / "narrow.dvm")
    assert model.packing.kept_weights == 15
    assert {(len(layer.bias), layer.bits) for layer in model.transform.layers[1:-1]} == {(96, 4), (128, 4)}
    assert word_accuracy(folder, folder / "narrow.dvm") > 80


@pytest.mark.slow
def test_a_student_with_fewer_gaussians_learns_from_a_teacher(folder):
    options = "--teacher", "en", "--gaussians", 256, "--compact", 12, "--updates", 150, "--aligner", "en-lda"
    start = damaged(load_model("en-small"), folder / "start.dvm")
    assert word_accuracy(folder, start) < 50
    dashvox("refine", "--model", start, "--data", f"en={folder / 'en'}", *options, "-o", folder / "student.dvm")
    assert len(load_model(folder / "student.dvm").codebook) == 256
    assert word_accuracy(folder, folder / "student.dvm") > 80
    assert "held out, en: " in (folder / "student.dvm.work/log.txt").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--teacher", "en-lda"), "the teacher has other states"),
        (("--gaussians", 4000), "ask for fewer"),
        (("--gaussians", 64, "--anchor", 0.2), "leave one out"),
    ],
)
def test_what_refine_cannot_do_is_named(tmp_path, options, message):
    run = dashvox("refine", "--model", "en", "--data", f"en={tmp_path}", *options, "-o", tmp_path / "m.dvm", status=1)
    assert message in run.stderr


@pytest.mark.slow
def test_all_languages_are_trained_jointly(folder):
    """Two languages of the built-in model."""
    model = load_model("europe")
    states = model.languages["de"].state_count
    two = {name: model.languages[name] for name in WORDS}
    parts = {"weights": model.weights[:states], "state_counts": model.state_counts[:states], "templates": None}
    parts |= {"by_language": {}}
    damaged(replace(model, languages=two, **parts), folder / "pair.dvm")
    assert word_accuracy(folder, folder / "pair.dvm", "de") < 50
    data = "--data", f"en={folder / 'test-en'}", "--data", f"de={folder / 'test-de'}"
    dashvox(
        "refine",
        "--model",
        folder / "pair.dvm",
        *data,
        "--updates",
        150,
        "--aligner",
        "europe",
        "-o",
        folder / "joint.dvm",
    )
    assert word_accuracy(folder, folder / "joint.dvm", "de") > 85
    joint = load_model(folder / "joint.dvm")
    assert joint.for_languages(["en"]).calibration != joint.for_languages(["de", "en"]).calibration
