"""Audio and text as people save them."""

import struct

import numpy as np
import pytest
import soundfile
import soxr
from support import CARDS, CARDS_GRAMMAR, TEN_OF_CLUBS, THREE_CARDS, cards_recognizer, dashvox, write_corpus

from dashvox import DashvoxError, read_audio
from dashvox.corpus import read_corpus
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.language.lexicon import read_lexicon


@pytest.mark.parametrize(
    ("kind", "subtype", "rate", "channels"),
    [
        ("WAV", "PCM_U8", 16_000, 1),
        ("WAV", "PCM_24", 96_000, 2),
        ("WAVEX", "PCM_32", 44_100, 2),
        ("WAV", "FLOAT", 48_000, 1),
        ("WAV", "ALAW", 8000, 1),
        ("WAV", "ULAW", 8000, 1),
        ("FLAC", "PCM_16", 22_050, 1),
        ("OGG", "VORBIS", 16_000, 1),
        ("MP3", "MPEG_LAYER_III", 44_100, 2),
        ("NIST", "PCM_16", 16_000, 1),
    ],
)
def test_audio_formats(tmp_path, kind, subtype, rate, channels):
    samples = soxr.resample(read_audio(THREE_CARDS) / 40_000, 16_000, rate)
    soundfile.write(tmp_path / "a recording", np.tile(samples[:, None], channels), rate, subtype, format=kind)
    assert cards_recognizer().recognize(tmp_path / "a recording").text == CARDS[THREE_CARDS]


@pytest.mark.parametrize("length", [0, 0xFFFFFFFF])
def test_a_piped_wav_with_an_odd_chunk(tmp_path, length):
    samples = read_audio(THREE_CARDS)
    chunks = b"fmt " + struct.pack("<IHHIIHH", 16, 1, 1, 16_000, 32_000, 2, 16) + b"note\x03\0\0\0abc\0"
    size = struct.pack("<I", length)
    (tmp_path / "a.wav").write_bytes(b"RIFF" + size + b"WAVE" + chunks + b"data" + size + samples.tobytes())
    assert np.array_equal(read_audio(tmp_path / "a.wav"), samples)


def test_raw_samples_need_their_rate(tmp_path):
    (tmp_path / "a.raw").write_bytes(read_audio(THREE_CARDS).tobytes())
    assert np.array_equal(read_audio(tmp_path / "a.raw", 16_000), read_audio(THREE_CARDS))
    with pytest.raises(DashvoxError, match="--rate"):
        read_audio(tmp_path / "a.raw")


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_text_reader(tmp_path, encoding, newline):
    def saved(name, text):
        (tmp_path / name).write_bytes(text.replace("\n", newline).encode(encoding))
        return tmp_path / name

    grammar = saved("a.jsgf", "#JSGF V1.0 UTF-8 de;\ngrammar a;\n\npublic <a> = Köln;\n")
    assert [word.text for word in load_grammar(grammar).vocabulary()] == ["Köln"]
    assert list(read_lexicon(saved("a.dict", "KÖLN K ER L N\n\n"))) == ["köln"]
    assert [name.text for name in read_names(saved("a.csv", "Name;Weight\nKöln;1,5\n\n"), "city")] == ["Köln"]
    write_corpus(tmp_path, {THREE_CARDS: ""})
    saved("text", "u0 Nach KÖLN!\n\n")
    assert read_corpus(tmp_path)[0].words == ("nach", "köln")


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("Αθήνα", "cp1253"), ("Wrocław", "cp1250")])
def test_another_code_page_is_refused_unless_it_is_declared(tmp_path, name, encoding):
    (tmp_path / "a.txt").write_bytes(f"Paris\n{name}\n".encode(encoding))
    with pytest.raises(DashvoxError, match=r"a\.txt:2: .* save the file as UTF-8"):
        read_names(tmp_path / "a.txt", "city")
    (tmp_path / "a.jsgf").write_bytes(f"#JSGF V1.0 {encoding} en;\ngrammar a;\npublic <a> = {name};".encode(encoding))
    assert [word.text for word in load_grammar(tmp_path / "a.jsgf").vocabulary()] == [name]


def test_a_grammar_may_come_from_a_pipe():
    run = dashvox("recognize", "-g", "/dev/stdin", TEN_OF_CLUBS, input=CARDS_GRAMMAR.read_text("utf-8"))
    assert '"ten of clubs"' in run.stdout


def test_a_command_in_wav_scp_is_not_run(tmp_path):
    write_corpus(tmp_path, {f"touch {tmp_path}/ran |": "ten"})
    with pytest.raises(DashvoxError, match=r"wav\.scp:1: commands are not run"):
        read_corpus(tmp_path)
    assert not (tmp_path / "ran").exists()


def test_a_grammar_is_no_audio():
    with pytest.raises(DashvoxError, match=r"cards\.jsgf: is not audio"):
        read_audio(CARDS_GRAMMAR)
