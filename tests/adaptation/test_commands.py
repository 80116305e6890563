"""Each method's command gives something that the decoder takes."""

import pytest
from support import CARDS, CARDS_GRAMMAR, THREE_CARDS, dashvox, transcribed, write_corpus

from dashvox import Recognizer


@pytest.fixture
def data(tmp_path):
    return write_corpus(tmp_path, transcribed(), lambda path: path.parent.name)


@pytest.mark.parametrize(
    "arguments",
    [
        ("bands", "--model", "en-lda", "--weight", "12-20=1.5", "--equation", 2),
        ("bands", "--model", "en", "--search", "."),
        ("normalise", "--model", "en-lda", "--data", "."),
        ("accent", "train", "--model", "en-lda", "--data", "."),
        ("accent", "cluster", "--model", "en-lda", "--data", "."),
        ("accent", "cluster", "--model", "en", "--data", ".", "--segments", "--distance", "euclidean"),
    ],
)
def test_commands_that_write_a_model(data, arguments):
    dashvox(*arguments, "-o", "new.dvm", cwd=data)
    assert Recognizer(CARDS_GRAMMAR, model=data / "new.dvm").recognize(THREE_CARDS).text == CARDS[THREE_CARDS]


def test_a_lexicon_with_variants(data):
    for name in ("wav.scp", "text", "utt2spk"):
        lines = (data / name).read_text().splitlines(keepends=True)
        (data / name).write_text("".join(f"{copy}{line}" for copy in "abc" for line in lines))
    limits = "--least-score", 1, "--least-share", 0.05
    dashvox("accent", "lexicon", "--data", data, "--grammar", CARDS_GRAMMAR, *limits, "-o", data / "variants")
    words = [line.split("\t")[0] for line in (data / "variants").read_text().splitlines()]
    assert len(words) > len(set(words)) > 0
    assert Recognizer(CARDS_GRAMMAR, lexicons=[data / "variants"]).recognize(THREE_CARDS).text == CARDS[THREE_CARDS]
    assert len(dashvox("accent", "scores", "--data", data).stdout.splitlines()) > 25


def test_adapt_with_reference_speech_and_a_script(data):
    arguments = "--speaker", "cards", "--method", "correlation", "--reference", data, "--choice", "nearest"
    assert "profile: correlation; before" in dashvox("adapt", "--data", data, *arguments, "-o", data / "profile").stdout
    assert "choose one of: cards, librivox" in dashvox("adapt", "--data", data, "-o", data / "x", status=1).stderr
    (data / "sentences").write_text("no no\nOpen the window.\nno\n")
    assert dashvox("script", data / "sentences", "--count", 1).stdout == "Open the window.\n"
