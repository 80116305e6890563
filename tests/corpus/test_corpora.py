"""One corpus in each layout."""

import shutil

import pytest
from support import SEVEN_OF_CLUBS, TEN_OF_CLUBS

from dashvox import DashvoxError
from dashvox.corpus import read_corpus

LAYOUTS = {
    "kaldi": {
        "wav.scp": "1 wav/anna/a 1.wav\n2 wav/bo/b.wav\n",
        "text": "1 Ten, FÜNF!\n\n2 seven [noise]\n",
        "utt2spk": "1 anna\n2 bo\n",
    },
    "folder": {"wav/anna/a 1.txt": "Ten,\nFÜNF!\n", "wav/bo/b.lab": "seven"},
    "csv": {"a.csv": 'Takes;;\n;;\nSpeaker;Text;File\nanna;"Ten; FÜNF!";wav\\anna\\a 1.wav\n;;\nbo;seven;wav/bo/b\n'},
    "common voice": {
        "validated.tsv": 'client_id\tpath\tsentence\tage\nanna\ta.mp3\t"Ten, FÜNF!\t\nbo\tb.mp3\tseven\t\n',
        "other.tsv": "client_id\tpath\tsentence\n",
    },
    "sphinx": {
        "etc/a_train.fileids": "anna/a 1\nbo/b\n",
        "etc/a_train.transcription": "<s> TEN(2) FÜNF </s>\n<s> ++UH++ SEVEN </s> (b)\n",
    },
}


def lay_out(folder, files, encoding="utf-8", newline="\n"):
    copies = {"wav/anna/a 1.wav": TEN_OF_CLUBS, "wav/bo/b.wav": SEVEN_OF_CLUBS}
    copies |= {"clips/a.mp3": TEN_OF_CLUBS, "clips/b.mp3": SEVEN_OF_CLUBS}
    for name in [*copies, *files]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    for name, source in copies.items():
        shutil.copyfile(source, folder / name)
    for name, text in files.items():
        (folder / name).write_bytes(text.replace("\n", newline).encode(encoding))
    return folder


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r\n")]
)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout, encoding, newline):
    folder = lay_out(tmp_path / "my speech", LAYOUTS[layout], encoding, newline)
    utterances = read_corpus(folder / "wav" if layout == "folder" else folder)
    assert [(u.speaker, u.words, u.recording.read_bytes()) for u in utterances] == [
        ("anna", ("ten", "fünf"), TEN_OF_CLUBS.read_bytes()),
        ("bo", ("seven",), SEVEN_OF_CLUBS.read_bytes()),
    ]


def test_a_table_without_titles(tmp_path):
    (utterance,) = read_corpus(lay_out(tmp_path, {"a.csv": 'wav/bo/b.wav,"seven; of clubs"\n'}) / "a.csv")
    assert utterance.words == ("seven", "of", "clubs")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, r"a\.mp3: has no transcript"),
        ({"a.csv": "wav/bo/b.wav,seven, of clubs\n"}, r"a\.csv:1: does not fit"),
        ({"a.csv": "path,text\nwav/c.wav,ten\n"}, r"a\.csv:2: there is no file 'wav/c\.wav'"),
        ({"a.csv": "b.mp3,ten\nb.mp3,seven\n"}, r"a\.csv:2: .* listed twice"),
        ({"a.csv": "path,speaker\nb.mp3,bo\n"}, r"a\.csv:1: has no transcript"),
        ({"a.csv": "", "b.tsv": ""}, "several listings"),
        ({"a.fileids": "bo/b\n", "a.transcription": "ten (c)\n"}, r"a\.transcription:1: is for 'c'"),
        ({"a.fileids": "bo/b\n", "a.transcription": ""}, "has 0 lines"),
    ],
)
def test_mistakes_are_named(tmp_path, files, message):
    with pytest.raises(DashvoxError, match=message):
        read_corpus(lay_out(tmp_path, files))
