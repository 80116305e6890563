"""Corpora as their publishers pack them, and what becomes of their bad entries."""

import re
import shutil

import numpy as np
import pytest
import soundfile
from support import CARDS_GRAMMAR, TEN_OF_CLUBS, dashvox, write_wav

from dashvox import DashvoxError, read_audio
from dashvox.corpus import load_samples, read_corpus, read_recordings, transcript_words

AUDIO = None  # stands for a recording
LAYOUTS = {
    "librispeech": {
        "README.TXT": "About it\n",
        "dev/19/8/19-8.trans.txt": "19-8-0000 TEN OF CLUBS\n",
        "dev/19/8/19-8-0000.flac": AUDIO,
    },
    "ljspeech": {"LJ-1.1/metadata.csv": 'LJ1-1|"10, of clubs|"Ten, of clubs\n', "LJ-1.1/wavs/LJ1-1.wav": AUDIO},
    "ljspeech, two columns": {"metadata.csv": "a|Ten of clubs.\n", "wavs/a.wav": AUDIO},
    "ljspeech, with speakers": {"metadata.csv": "a|19|Ten of clubs.\n", "wavs/a.wav": AUDIO},
    "common voice": {
        "cv-17/de/validated.tsv": "client_id\tpath\tsentence_id\tsentence\n19\ta.flac\tf0\tTen of clubs\n",
        "cv-17/de/clips/a.flac": AUDIO,
    },
    "timit": {
        "TEST/DR1/19/SA1.WAV": AUDIO,
        "TEST/DR1/19/SA1.WAV.wav": AUDIO,
        "TEST/DR1/19/SA1.TXT": "0 17526 Ten of clubs.\n",
        "TEST/DR1/19/SA1.PHN": "0 3050 h#\n",
    },
    "timit's words": {"DR1/19/SA1.WAV": AUDIO, "DR1/19/SA1.WRD": "2050 5723 ten\n5723 8000 of\n8000 16000 clubs\n"},
    "htk": {
        "19/a.wav": AUDIO,
        "19/a.lab": "0 900000 sil\n900000 3000000 TEN -81.5\n3000000 3000000 sp\n3000000 5000000 OF\n"
        "5000000 9000000 CLUBS\n",
    },
    "htk, two levels": {
        "19/a.wav": AUDIO,
        "19/a.lab": "0 10000 t -3.5 TEN\n10000 20000 eh\n20000 30000 n\n30000 40000 v OF\n40000 50000 k CLUBS\n",
    },
    "audacity": {"a.wav": AUDIO, "a.txt": "0.250000\t1.000000\tten of clubs\n"},
    "mlf": {"words.mlf": '#!MLF!#\n"*/a.lab"\n!ENTER\nTEN\nOF\nsp\nCLUBS\n.\n', "wav/19/a.wav": AUDIO},
    "kaldi": {"wav.scp": "a a.wav\n", "a.wav": AUDIO, "text": "a !SIL ten(2) {BREATH} of (%HESITATION) <UNK> clubs\n"},
}
UNNAMED = "ljspeech", "ljspeech, two columns", "audacity", "kaldi"


def lay_out(folder, files):
    for name, contents in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        if contents is AUDIO:
            soundfile.write(path, read_audio(TEN_OF_CLUBS), 16_000, format="NIST" if path.suffix == ".WAV" else None)
        else:
            path.write_text(contents, "utf-8")
    return folder


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, caplog, layout):
    (utterance,) = read_corpus(lay_out(tmp_path, LAYOUTS[layout]))
    assert (utterance.words, utterance.named_speaker) == (("ten", "of", "clubs"), None if layout in UNNAMED else "19")
    assert np.array_equal(*load_samples([utterance]), read_audio(TEN_OF_CLUBS)) and caplog.messages == []


@pytest.mark.parametrize("text", ["0 800 flowers", "2 5000 dollars", "1 2 3", "87.5 101.1 FM", "b\nd\nk\ns", "sp"])
def test_what_was_said_is_not_taken_for_times_or_phones(tmp_path, text):
    (utterance,) = read_corpus(lay_out(tmp_path, {"a.wav": AUDIO, "a.txt": text}))
    assert utterance.text.split() == text.split()


def test_labels_of_phones_are_no_transcript(tmp_path):
    labels = "".join(f"{n}0000 {n + 1}0000 {phone}\n" for n, phone in enumerate(["sil", "t", "eh", "n", "ax"], 1))
    with pytest.raises(DashvoxError, match=r"a\.lab: holds phones"):
        read_corpus(lay_out(tmp_path, {"a.wav": AUDIO, "a.lab": labels}))


def test_marks_are_dropped_and_words_stay():
    assert transcript_words("Stop! 50 % (now) ++UH++ !sil") == ("stop", "50", "%", "now")


def test_sphinx_gives_spans_in_frames(tmp_path):
    files = {"etc/a.fileids": "bo/x 10 50 one\nbo/x 50 -1\n", "etc/a.transcription": "ten (one)\nof clubs(2)\n"}
    first, second = read_corpus(lay_out(tmp_path, files | {"wav/bo/x.wav": AUDIO}))
    assert (first.name, first.speaker, first.start_s, first.end_s) == ("one", "bo", 0.1, 0.5)
    assert (second.words, second.start_s, second.end_s) == (("of", "clubs"), 0.5, None)


def damaged(folder, listings):
    """Five good recordings, and then one that is missing, one with no bytes, one with no samples and a cut one."""
    lay_out(folder, {f"1-1-{number}.flac": AUDIO for number in (0, 1, 2, 3, 4, 8)} | {"1-1-6.wav": ""} | listings)
    write_wav(folder / "1-1-7.wav", np.zeros(0, np.int16))
    (cut := folder / "1-1-8.flac").write_bytes(cut.read_bytes()[:9000])
    return folder


def each(line):
    return "".join(line.format(f"1-1-{number}") + "\n" for number in range(9))


@pytest.mark.parametrize(
    "listings",
    [
        {"a.csv": each("{},ten")},
        {"metadata.csv": each("{}|10|ten")},
        {"wav.scp": each("{0} {0}"), "text": each("{} ten")},
        {"a.fileids": each("{}"), "a.transcription": each("ten ({})")},
        {"1-1.trans.txt": each("{} TEN")},
        {"a.mlf": "#!MLF!#\n" + each('"*/{}.lab"\nTEN\n.')},
        {f"1-1-{number}.txt": "ten" for number in range(9) if number != 5} | {"1-1-5.wav": AUDIO},
    ],
    ids=lambda listings: next(iter(listings)),
)
def test_every_bad_entry_is_named_skipped_and_counted(tmp_path, caplog, listings):
    assert [own.recording.stem[-1] for own in read_corpus(damaged(tmp_path, listings))] == list("01234")
    *notes, count = caplog.messages
    assert sorted(re.search(r"1-1-(\d)", note)[1] for note in notes) == list("5678")
    assert count == f"{tmp_path}: 4 of its 9 entries were skipped"


def test_recordings_without_transcripts_and_archives_are_screened_too(tmp_path, caplog):
    archive = tmp_path / shutil.make_archive(tmp_path / "a", "zip", damaged(tmp_path / "speech", {}))
    assert len(read_recordings(archive)) == 5
    assert f"skipped: {archive}/1-1-7.wav: holds no samples" in caplog.text


def test_a_mostly_bad_corpus_is_refused(tmp_path):
    with pytest.raises(DashvoxError, match=r"a\.csv:3: there is no file 'x'"):
        read_corpus(damaged(tmp_path, {"a.csv": "1-1-0,ten\n1-1-1,ten\nx,ten\ny,ten\nz,ten\n"}))


def test_a_stray_quote_costs_its_own_row_only(tmp_path):
    rows = 'path,text\n1-1-0,"ten of clubs\n1-1-1,ten of clubs\n1-1-2,ten of clubs"\n1-1-3,"ten\nof clubs"\n'
    run = dashvox("evaluate", "-g", CARDS_GRAMMAR, "--data", damaged(tmp_path, {"a.csv": rows}))
    assert re.search(r"dashvox: skipped: .*a\.csv:2: has a stray quote.*\n.*1 of its 4 entries", run.stderr)
    assert [own.words for own in read_corpus(tmp_path)] == [("ten", "of", "clubs")] * 3
