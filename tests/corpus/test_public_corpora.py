"""models/corpora/prepare.py, on small folders that are laid out as the publishers' downloads are."""

import runpy
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import ROOT

from dashvox.corpus import load_samples, read_corpus

SCRIPT = ROOT / "models/corpora/prepare.py"
CLIENT = "05e9d52b02" + 118 * "f"


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, "utf-8")


def record(path, seconds, kind=None, rate=16_000):
    """Each recording of a test has a length of its own, by which it is known again."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.1 * np.sin(np.arange(round(seconds * rate)) / 7), rate, format=kind)


def prepared():
    """Each utterance as training reads it: its speaker, its words and its seconds."""
    utterances = read_corpus(Path("out"))
    return {
        utterance.name: (utterance.speaker, " ".join(utterance.words), round(len(samples) / 16_000, 1))
        for utterance, samples in zip(utterances, load_samples(utterances), strict=True)
    }


@pytest.fixture
def prepare(tmp_path, monkeypatch, capsys):
    """Runs the script in a folder that holds a look-alike of each download, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(SCRIPT.parent)
    main = runpy.run_path(SCRIPT)["main"]

    write("LibriSpeech/dev-clean/84/121123/84-121123.trans.txt", "84-121123-0000 GO DO YOU HEAR\n")
    write("LibriSpeech/dev-clean/84/121550/84-121550.trans.txt", "84-121550-0000 IT'S LATE\n")
    write("LibriSpeech/test-other/367/130732/367-130732.trans.txt", "367-130732-0001 LOBSTERS\n")
    record("LibriSpeech/dev-clean/84/121123/84-121123-0000.flac", 0.3)
    record("LibriSpeech/dev-clean/84/121550/84-121550-0000.flac", 0.4)
    record("LibriSpeech/test-other/367/130732/367-130732-0001.flac", 0.5)

    write("ocean/train/text", "000010011\tWE CALL IT BEAR\n000360013\tIT'S HARD\n")
    write("ocean/train/utt2spk", "000010011\t0001\n000360013\t0036\n")
    write("ocean/train/spk2age", "0036\t21\n0001\t6\n")
    write("ocean/train/wav.scp", "000010011\tWAVE/SPEAKER0001/000010011.WAV\n000360013\tWAVE/SPEAKER0036/000360013.WAV")
    record("ocean/WAVE/SPEAKER0001/000010011.WAV", 0.3)
    record("ocean/WAVE/SPEAKER0036/000360013.WAV", 0.4)

    write("an4/etc/an4_train.fileids", "an4_clstk/fash/an251-fash-b\nan4_clstk/mblb/cen8-mblb-b\n")
    write("an4/etc/an4_train.transcription", "<s> YES </s> (an251-fash-b)\nR U B (cen8-mblb-b)\n")
    record("an4/wav/an4_clstk/fash/an251-fash-b.sph", 0.3, "NIST")
    record("an4/wav/an4_clstk/mblb/cen8-mblb-b.sph", 0.4, "NIST")

    rows = f'{CLIENT}\tcommon_voice_de_17.mp3\ta1\t"Grüße, sagt er.\t2\n{CLIENT}\tcommon_voice_de_18.mp3\tb2\tJa!\t2\n'
    write("de/validated.tsv", f"client_id\tpath\tsentence_id\tsentence\tup_votes\n{rows}")
    record("de/clips/common_voice_de_17.mp3", 0.5, rate=48_000)
    record("de/clips/common_voice_de_18.mp3", 1.0, rate=48_000)
    write("v1/cv-valid-dev.csv", 'filename,text,up_votes\ncv-valid-dev/sample-000000.mp3,"be careful, he said",1\n')
    record("v1/cv-valid-dev/sample-000000.mp3", 0.5, rate=48_000)

    for speaker, seconds in (("slt", 0.3), ("aew", 0.4)):
        write(f"cmu_us_{speaker}_arctic/etc/txt.done.data", '( arctic_a0001 "Author of the danger trail, etc." )\n')
        record(f"cmu_us_{speaker}_arctic/wav/arctic_a0001.wav", seconds)

    def run(arguments):
        main([*arguments.split(), "-o", "out"])
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            "librispeech LibriSpeech/dev-clean LibriSpeech/test-other",
            {
                "367-130732-0001": ("367", "lobsters", 0.5),
                "84-121123-0000": ("84", "go do you hear", 0.3),
                "84-121550-0000": ("84", "it's late", 0.4),
            },
        ),
        (
            "speechocean762 ocean/train",
            {"0001-000010011": ("0001", "we call it bear", 0.3), "0036-000360013": ("0036", "it's hard", 0.4)},
        ),
        ("speechocean762 ocean/train --ages 21 99", {"0036-000360013": ("0036", "it's hard", 0.4)}),
        ("speechocean762 ocean/train --ages 0 6", {"0001-000010011": ("0001", "we call it bear", 0.3)}),
        ("an4 an4/etc/an4_train.fileids", {"fash-an251": ("fash", "yes", 0.3), "mblb-cen8": ("mblb", "r u b", 0.4)}),
        (
            "common-voice de/validated.tsv",
            {"cv05e9d52b02-17": ("cv05e9d52b02", "grüße sagt er", 0.5), "cv05e9d52b02-18": ("cv05e9d52b02", "ja", 1.0)},
        ),
        (
            "common-voice v1/cv-valid-dev.csv",
            {"cv-valid-dev-sample-000000": ("cv-valid-dev-sample-000000", "be careful he said", 0.5)},
        ),
        (
            "arctic cmu_us_slt_arctic cmu_us_aew_arctic",
            {
                "aew-a0001": ("aew", "author of the danger trail etc", 0.4),
                "slt-a0001": ("slt", "author of the danger trail etc", 0.3),
            },
        ),
    ],
)
def test_each_corpus_is_read_back_in_kaldis_order(prepare, arguments, expected):
    assert prepare(arguments).startswith(f"out: {len(expected)} utterances")
    assert list(prepared().items()) == list(expected.items())
    speakers = [line.split() for line in Path("out/spk2utt").read_text().splitlines()]
    assert [(name, speaker) for speaker, *names in speakers for name in names] == [
        (name, speaker) for name, (speaker, *_) in expected.items()
    ]


def add_prompts(speaker, count):
    write(f"cmu_us_{speaker}_arctic/etc/txt.done.data", "".join(f'( arctic_b{n} "Yes." )\n' for n in range(count)))
    for number in range(count):
        record(f"cmu_us_{speaker}_arctic/wav/arctic_b{number}.wav", 0.36)


def test_a_limit_of_hours_takes_the_speakers_in_turn_whatever_the_order_of_the_parts(prepare):
    add_prompts("slt", 20)
    add_prompts("aew", 3)
    prepare("arctic cmu_us_slt_arctic cmu_us_aew_arctic --hours 0.00075")
    first = prepared()
    assert Counter(speaker for speaker, *_ in first.values()) == {"slt": 5, "aew": 3}
    prepare("arctic cmu_us_aew_arctic cmu_us_slt_arctic --hours 0.00075")
    assert prepared() == first


def test_a_few_unusable_entries_are_left_out_and_listed(prepare):
    add_prompts("slt", 60)
    Path("cmu_us_slt_arctic/wav/arctic_b3.wav").unlink()
    write("cmu_us_slt_arctic/wav/arctic_b4.wav", "")
    prompts = Path("cmu_us_slt_arctic/etc/txt.done.data")
    prompts.write_text(prompts.read_text().replace('b5 "Yes."', 'b5 "."'))
    assert "3 left out, see out/skipped.txt" in prepare("arctic cmu_us_slt_arctic")
    assert prepared().keys() == {f"slt-b{number}" for number in range(60) if number not in (3, 4, 5)}
    places = [line.split(": ")[0] for line in Path("out/skipped.txt").read_text().splitlines()]
    assert places == [f"{prompts}:{line}" for line in (4, 5, 6)]


@pytest.mark.parametrize(
    ("arguments", "file", "text", "message"),
    [
        ("librispeech LibriSpeech", None, None, "LibriSpeech: has no READER.*give one part"),
        ("librispeech LibriSpeech/dev-clean LibriSpeech/dev-clean", None, None, r"trans.txt:1: repeats .*overlap"),
        ("librispeech LibriSpeech/dev-clean --ages 18 99", None, None, "--ages: librispeech does not give"),
        ("librispeech LibriSpeech/dev-clean --hours 0", None, None, "--hours is 0.0; give"),
        (
            "librispeech LibriSpeech/dev-clean",
            "LibriSpeech/dev-clean/84/121550/84-121550-0000.flac",
            "",
            "84-121550.trans.txt:1: .*0000.flac is missing.*1 of 2 entries.*unpack",
        ),
        ("speechocean762 ocean", None, None, "ocean/spk2age: does not exist; give one part"),
        ("speechocean762 ocean/train --ages 30 99", None, None, "has no utterances to take; widen --ages"),
        ("speechocean762 ocean/train", "ocean/train/spk2age", "0001 6", "utt2spk:2: '0036' is not in .*spk2age"),
        ("speechocean762 ocean/train", "ocean/train/spk2age", "0001 six", "spk2age:1: 'six' is not an age"),
        ("an4 an4", None, None, "an4: is not a list.*an4_train.fileids"),
        ("an4 an4/etc/an4_train.fileids", "an4/wav/an4_clstk/fash/an251-fash-b.raw", "", "raw: has no header.*SPHERE"),
        ("common-voice de", None, None, "de: is not a Common Voice table; give one"),
        ("common-voice de/reported.tsv", "de/reported.tsv", "sentence\treason\n", "tsv:1: has no column 'path'"),
        ("common-voice de/cut.tsv", "de/cut.tsv", "client_id\tpath\tsentence\nab\tc", "cut.tsv:2: has too few columns"),
        ("arctic ocean", None, None, "txt.done.data: does not exist; give one voice"),
        ("arctic mine", "mine/etc/txt.done.data", "", "mine: its name does not tell the speaker"),
        (
            "arctic cmu_us_slt_arctic",
            "cmu_us_slt_arctic/etc/txt.done.data",
            "\n( arctic_a",
            "data:2: is not of the form",
        ),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(prepare, arguments, file, text, message):
    if file:
        write(file, text)
    with pytest.raises(SystemExit, match=message):
        prepare(arguments)
    assert not Path("out").exists()


def test_another_kaldi_directory_is_not_overwritten(prepare):
    shutil.copytree("ocean/train", "out")
    with pytest.raises(SystemExit, match="out: exists, and was not written by this script"):
        prepare("speechocean762 ocean/train")
    assert Path("out/text").read_bytes() == Path("ocean/train/text").read_bytes()


@pytest.mark.usefixtures("prepare")
def test_it_runs_as_a_script_and_its_output_serves_from_another_folder(monkeypatch):
    subprocess.run([sys.executable, SCRIPT, "arctic", "cmu_us_slt_arctic", "--output", "data/out"], check=True)
    monkeypatch.chdir("data")
    assert prepared() == {"slt-a0001": ("slt", "author of the danger trail etc", 0.3)}
