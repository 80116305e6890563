"""One corpus in each layout."""

import shutil

import numpy as np
import pytest
from support import SEVEN_OF_CLUBS, TEN_OF_CLUBS, write_wav

from dashvox import DashvoxError
from dashvox.corpus import load_samples, read_corpus, read_recordings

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
        ({"a.csv": "path,speaker\nb.mp3,bo\na.mp3,anna\n"}, r"a\.csv:1: has no transcript"),
        ({"a.csv": "", "b.tsv": ""}, "several listings"),
        ({"a.fileids": "bo/b\n", "a.transcription": "ten (c)\n"}, r"a\.transcription:1: is for 'c'"),
        ({"a.fileids": "bo/b\n", "a.transcription": ""}, "has 0 lines"),
        ({"a.csv": "path,intent\nb.mp3,play\n"}, r"a\.csv:2: has no transcript"),
        ({"wav.scp": "r clips/a.mp3\n", "text": "u ten\n", "segments": "u r 0 1 left\n"}, "segments:1: .* channel"),
    ],
)
def test_mistakes_are_named(tmp_path, files, message):
    with pytest.raises(DashvoxError, match=message):
        read_corpus(lay_out(tmp_path, files))


def test_the_fifth_column_of_segments_is_the_channel(tmp_path):
    write_wav(tmp_path / "call.wav", np.tile(np.array([100, 300], np.int16), (16_000, 1)))
    channels = {"0": 100, "1": 300, "a": 100, "B": 300, "-1": 200, "": 200}
    files = {"wav.scp": "r call.wav\n", "text": "".join(f"u{name} ten\n" for name in channels)}
    lay_out(tmp_path, files | {"segments": "".join(f"u{name} r 0.25 0.5 {name}\n" for name in channels)})
    assert [own.tolist() for own in load_samples(read_corpus(tmp_path))] == [[n] * 4000 for n in channels.values()]
    lay_out(tmp_path, {"segments": "u r 0 1 2\n", "text": "u ten\n"})
    with pytest.raises(DashvoxError, match=r"call\.wav: has no channel 2"):
        list(load_samples(read_corpus(tmp_path)))


@pytest.mark.parametrize(
    "files",
    [
        {"a.csv": 'File;Intent;Slots\na.mp3;play;"rank = 10; suit=red clubs"\nb.mp3;stop;\n'},
        {"a.tsv": 'path\tslots\tintent\na.mp3\t{"rank": 10, "suit": "red clubs", "x": null}\tplay\nb.mp3\t\tstop\n'},
        {"a.tsv": 'path\tslots\tintent\na.mp3\t"{""rank"": 10, ""suit"": ""red clubs""}"\tplay\nb.mp3\t\tstop\n'},
        {
            "wav.scp": "a clips/a.mp3\nb clips/b.mp3\n",
            "utt2intent": "a play\nb stop\n",
            "slots.json": '{"a": {"rank": 10, "suit": "red clubs"}}',
        },
    ],
)
def test_intents_and_slots_may_stand_in_for_transcripts(tmp_path, files):
    labels = [utterance.labels for utterance in read_corpus(lay_out(tmp_path, files), needs_text=False)]
    assert labels == [("play", (("rank", "10"), ("suit", "red clubs"))), ("stop", None)]


@pytest.mark.parametrize("slots", ["rank", "a=1, b=2", "a=1; a=2", '{"a": [1]}', '{"a": '])
def test_bad_slots_are_named_where_they_count(tmp_path, slots):
    lay_out(tmp_path, {"a.tsv": f"path\ttext\tslots\nb.mp3\tten\t{slots}\n"})
    assert read_corpus(tmp_path)[0].words == ("ten",)
    with pytest.raises(DashvoxError, match=r"a\.tsv:2: .*slots"):
        read_corpus(tmp_path, needs_text=False)


def test_an_original_beside_its_conversion_counts_once(tmp_path):
    lay_out(tmp_path, {"wav/bo/b.m4a": ""})
    shutil.copyfile(TEN_OF_CLUBS, tmp_path / "wav/bo/c.m4a")
    assert [own.name for own in read_recordings(tmp_path / "wav/bo")] == ["b.wav", "c.m4a"]


def test_a_zip_file_is_read_and_named(tmp_path):
    lay_out(tmp_path / "speech", LAYOUTS["csv"])
    archive = tmp_path / shutil.make_archive(tmp_path / "a", "zip", tmp_path, "speech")
    assert read_corpus(archive)[1].place == f"{archive}/speech/wav/bo/b.wav"
    assert len(read_recordings(archive)) == 4
    (tmp_path / "speech/wav/bo/b.wav").unlink()
    shutil.make_archive(tmp_path / "a", "zip", tmp_path / "speech")
    with pytest.raises(DashvoxError, match=r"a\.zip/a\.csv:6: there is no file"):
        read_corpus(archive)
    archive.write_bytes(archive.read_bytes()[:999])
    with pytest.raises(DashvoxError, match=r"a\.zip: cannot be unpacked"):
        read_corpus(archive)
