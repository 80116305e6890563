"""Pipes, channels, and the containers that phones and browsers record in."""

import io
import json
import os
import select
import subprocess
import threading

import numpy as np
import pytest
import soundfile
from support import CARDS, CARDS_GRAMMAR, COMMAND, TEN_OF_CLUBS, THREE_CARDS, dashvox, joined, json_lines, write_wav

from dashvox import DashvoxError, read_audio
from dashvox.files.audio import STANDARD_INPUT, audio_blocks, channel_count

RECOGNIZE = "recognize", "-g", CARDS_GRAMMAR, "--json"


def converted(path):
    subprocess.run(["ffmpeg", "-v", "error", "-i", THREE_CARDS, "-ar", "48000", "-ac", "2", path], check=True)
    return path


@pytest.mark.parametrize("suffix", ["m4a", "aac", "webm"])
def test_what_takes_ffmpeg_from_a_file_and_from_a_pipe(tmp_path, suffix):
    path = converted(tmp_path / f"a.{suffix}").rename(tmp_path / "a recording")
    with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as pipe:
        lines = json_lines(dashvox(*RECOGNIZE, path, "-", stdin=pipe.stdout))
    assert [line["text"] for line in lines] == [CARDS[THREE_CARDS]] * 2


def test_with_no_ffmpeg_or_a_damaged_file_the_remedy_is_named(tmp_path, monkeypatch):
    path = converted(tmp_path / "a.m4a")
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(DashvoxError, match=r"a\.m4a: is not audio that can be read \(moov"):
        read_audio(path)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(DashvoxError, match="install ffmpeg"):
        read_audio(path)


def test_a_wav_on_an_open_pipe_gives_results_as_it_comes(tmp_path):
    data = write_wav(tmp_path / "a.wav", np.pad(joined([TEN_OF_CLUBS])[0], (0, 16_000))).read_bytes()
    command = [COMMAND, *RECOGNIZE, "--stream", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdin.write(data[:40] + b"\0\0\0\x80" + data[44:])
        run.stdin.flush()
        assert select.select([run.stdout], [], [], 120)[0]
        assert json.loads(run.stdout.readline())["text"] == "ten of clubs"


def test_a_wav_that_is_shorter_than_its_header_gets_a_note(tmp_path):
    (tmp_path / "a.wav").write_bytes(
        write_wav(tmp_path / "b.wav", np.resize(read_audio(THREE_CARDS), 32_000)).read_bytes()[:16_045]
    )
    assert "holds 0.50 s of the 2.00 s" in dashvox(*RECOGNIZE, tmp_path / "a.wav").stderr
    assert not dashvox(*RECOGNIZE, tmp_path / "b.wav").stderr


def test_chunks_after_the_samples_are_no_samples(tmp_path):
    for count in (0, 100):
        data = write_wav(tmp_path / "a.wav", np.ones(count, np.int16)).read_bytes() + b"LIST\4\0\0\0INFO"
        (tmp_path / "a.wav").write_bytes(data[:4] + (len(data) - 8).to_bytes(4, "little") + data[8:])
        assert read_audio(tmp_path / "a.wav").tolist() == [1] * count


def test_a_layout_sorts_the_channels(tmp_path):
    frames = np.arange(0, 400, 2, np.int16).reshape(-1, 5)
    soundfile.write(tmp_path / "a.flac", frames, 16_000)
    frames.tofile(tmp_path / "a.raw")
    assert channel_count(tmp_path / "a.flac") == 5
    assert np.array_equal(read_audio(tmp_path / "a.flac", channels="---m-"), frames[:, 3])
    assert np.array_equal(read_audio(tmp_path / "a.raw", 16_000, "pm-mp"), frames[:, [2, 0, 4]])
    for layout, cause in {
        "mp": "has 5 channels",
        "mpx--": "no layout",
        "pp---": "no microphone",
        "mppp-": "stereo",
    }.items():
        with pytest.raises(DashvoxError, match=cause):
            read_audio(tmp_path / "a.flac", channels=layout)


@pytest.mark.parametrize("gains", [(1, -0.99), (1, 0, 0, 0, 0, 0.5)])
def test_channels_that_should_not_be_averaged_get_a_note(tmp_path, gains):
    path = write_wav(tmp_path / "a.wav", np.outer(read_audio(TEN_OF_CLUBS), gains).astype(np.int16))
    said = dashvox(*RECOGNIZE, path).stderr
    assert "--channels" in said and "gain" not in said


def from_file_and_pipe(data, folder, monkeypatch):
    """The samples and the notes, which must be the same both ways."""

    def read(path):
        notes = []
        samples = np.concatenate(list(audio_blocks(path, note=notes.append)))
        return samples.tolist(), [note.partition(": ")[2] for note in notes]

    def write():
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(data)

    (folder / "recording").write_bytes(data)
    reading, writing = os.pipe()
    threading.Thread(target=write, daemon=True).start()
    with os.fdopen(reading) as pipe:
        monkeypatch.setattr("sys.stdin", pipe)
        piped = read(STANDARD_INPUT)
    assert piped == read(folder / "recording")
    return piped


@pytest.mark.parametrize(
    "options",
    [
        "wav -rf64 always",
        "wav -rf64 always -c:a pcm_s24le",
        "flac",
        "au",
        "au -c:a pcm_f32be",
        "caf",
        "caf -c:a pcm_s24le",
        "caf -c:a pcm_f64be",
        "aiff",
        "w64",
    ],
)
def test_what_ffmpeg_writes_to_a_pipe_states_no_length(tmp_path, monkeypatch, options):
    command = ["ffmpeg", "-v", "error", "-i", THREE_CARDS, "-f", *options.split(), "-"]
    data = subprocess.run(command, capture_output=True, check=True).stdout
    assert from_file_and_pipe(data, tmp_path, monkeypatch) == (read_audio(THREE_CARDS).tolist(), [])


@pytest.mark.parametrize(
    ("kind", "subtype", "endian", "note"),
    [
        ("RF64", "PCM_16", None, "of the 3.00 s"),
        ("FLAC", "PCM_24", None, "of the 3.00 s"),
        ("AU", "ULAW", None, "of the 3.00 s"),
        ("AU", "PCM_16", "LITTLE", "of the 3.00 s"),
        ("CAF", "PCM_S8", None, "of the 3.00 s"),
        ("CAF", "FLOAT", "LITTLE", "of the 3.00 s"),
        ("NIST", "PCM_16", None, "of the 3.00 s"),
        ("MP3", None, None, "of the 3.00 s"),
        ("AIFF", "PCM_16", None, "is cut short after"),
        ("W64", "PCM_16", None, "is cut short after"),
        ("WAV", "IMA_ADPCM", None, "is cut short after"),
        ("OGG", "VORBIS", None, "is cut short after"),
    ],
)
def test_a_file_that_was_cut_gives_its_start_and_a_note(tmp_path, monkeypatch, kind, subtype, endian, note):
    file = io.BytesIO()
    soundfile.write(file, np.resize(read_audio(THREE_CARDS), 48_000) / 32768, 16_000, subtype, endian, kind)
    data = file.getvalue()
    whole, notes = from_file_and_pipe(data, tmp_path, monkeypatch)
    assert not notes and np.allclose(whole, 32768 * soundfile.read(io.BytesIO(data))[0].clip(-1, 1), atol=1)
    start, (given,) = from_file_and_pipe(data[: 2 * len(data) // 3], tmp_path, monkeypatch)
    assert note in given and 20_000 < len(start) < 36_000 and start[:20_000] == whole[:20_000]


def test_a_cut_is_logged_for_those_who_take_no_notes(tmp_path, caplog):
    (tmp_path / "a.wav").write_bytes(THREE_CARDS.read_bytes()[:16_044])
    assert len(read_audio(tmp_path / "a.wav")) == 8000 and "holds 0.50 s of the" in caplog.text


def test_a_compressed_caf_takes_ffmpeg(tmp_path, monkeypatch):
    subprocess.run(["ffmpeg", "-v", "error", "-i", THREE_CARDS, "-c:a", "alac", tmp_path / "a.caf"], check=True)
    data = (tmp_path / "a.caf").read_bytes()
    assert from_file_and_pipe(data, tmp_path, monkeypatch) == (read_audio(THREE_CARDS).tolist(), [])


def test_a_flac_of_no_stated_length_that_was_cut_gets_a_note(tmp_path, monkeypatch):
    data = subprocess.run(["ffmpeg", "-v", "error", "-i", THREE_CARDS, "-f", "flac", "-"], capture_output=True).stdout
    start, (note,) = from_file_and_pipe(data[: len(data) // 2], tmp_path, monkeypatch)
    assert "is cut short after" in note and start and start == read_audio(THREE_CARDS)[: len(start)].tolist()
