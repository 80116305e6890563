"""Reads each public corpus in the layout in which its publisher packs it. docs/corpora.md shows the layouts."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dashvox.corpus.sphinx import read_sphinx
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines, read_text, table_rows

_ARCTIC_PROMPT = re.compile(r'\(\s*arctic_(\w+)\s+"(.*)"\s*\)')
_CLIENT_DIGITS = 10  # of the 128 in a Common Voice client_id


class Entry(NamedTuple):
    """An utterance as a corpus lists it. Its recording may be missing."""

    name: str  # it begins with the speaker, so that both sort alike, as Kaldi requires
    speaker: str
    text: str
    recording: Path
    place: str  # the file and line that list it
    age: int | None = None


def librispeech(part: Path) -> Iterator[Entry]:
    """A speaker is a reader, over all of their chapters."""
    transcripts = sorted(part.glob("*/*/*.trans.txt"))
    if not transcripts:
        raise DashvoxError(f"{part}: has no READER/CHAPTER/*.trans.txt; give one part, such as LibriSpeech/dev-clean")
    for transcript in transcripts:
        for name, (text, place) in _keyed_lines(transcript).items():
            yield Entry(name, transcript.parents[1].name, text, transcript.with_name(f"{name}.flac"), place)


def speechocean762(part: Path) -> Iterator[Entry]:
    """The paths in its wav.scp start from the folder above the part."""
    _require(part / "spk2age", "one part, such as speechocean762/train")
    paths, speakers, ages = (_keyed_lines(part / name) for name in ("wav.scp", "utt2spk", "spk2age"))

    def look_up(table: dict[str, tuple[str, str]], file: str, key: str, place: str) -> tuple[str, str]:
        if key not in table:
            raise DashvoxError(f"{place}: '{key}' is not in {part / file}; unpack the download again")
        return table[key]

    for name, (text, place) in _keyed_lines(part / "text").items():
        speaker, speaker_place = look_up(speakers, "utt2spk", name, place)
        age, age_place = look_up(ages, "spk2age", speaker, speaker_place)
        if not age.isdecimal():
            raise DashvoxError(f"{age_place}: '{age}' is not an age in years; unpack the download again")
        recording = part.resolve().parent / look_up(paths, "wav.scp", name, place)[0]
        yield Entry(f"{speaker}-{name}", speaker, text, recording, place, int(age))


def an4(listing: Path) -> Iterator[Entry]:
    if listing.suffix != ".fileids" or not listing.is_file():
        raise DashvoxError(f"{listing}: is not a list of AN4's files; give one, such as an4/etc/an4_train.fileids")
    if raw := next(listing.resolve().parents[1].glob("wav/*/*/*.raw"), None):
        raise DashvoxError(f"{raw}: has no header to state its byte order; download AN4 in the NIST SPHERE format")
    for utterance, (_, place) in zip(read_sphinx(listing), numbered_lines(listing), strict=True):
        prompt = utterance.recording.stem.partition("-")[0]  # of a name such as an251-fash-b
        yield Entry(f"{utterance.speaker}-{prompt}", utterance.speaker, utterance.text, utterance.recording, place)


def common_voice(table: Path) -> Iterator[Entry]:
    """The first release has CSV files and names no speakers, so each of its clips counts as a speaker."""
    if table.suffix not in (".csv", ".tsv") or not table.is_file():
        raise DashvoxError(f"{table}: is not a Common Voice table; give one, such as validated.tsv or cv-valid-dev.csv")
    is_first = table.suffix == ".csv"
    needed = ("filename", "text") if is_first else ("path", "sentence", "client_id")
    # The TSV files quote nothing, and a sentence may begin with a quotation mark.
    rows = table_rows(table, read_text(table), "," if is_first else "\t", quoted=is_first)
    _, titles = next(rows, (1, []))
    if missing := [title for title in needed if title not in titles]:
        raise DashvoxError(f"{table}:1: has no column '{missing[0]}'; give a table of clips, such as validated.tsv")
    columns = list(map(titles.index, needed))
    for line, cells in (row for row in rows if any(row[1])):
        if len(cells) <= max(columns):
            raise DashvoxError(f"{table}:{line}: has too few columns; unpack the download again")
        file, text, *client = (cells[column] for column in columns)
        clip = PurePosixPath(file)
        if is_first:
            name = speaker = "-".join(clip.with_suffix("").parts)
            recording = table.parent / clip
        else:
            speaker = f"cv{client[0][:_CLIENT_DIGITS]}"
            name = f"{speaker}-{clip.stem.rpartition('_')[2]}"
            recording = table.parent / "clips" / clip.with_suffix(".mp3")
        yield Entry(name, speaker, text, recording, f"{table}:{line}")


def arctic(voice: Path) -> Iterator[Entry]:
    _require(prompts := voice / "etc/txt.done.data", "one voice, such as cmu_us_slt_arctic")
    if not (named := re.match(r"cmu_us_([a-z]+)_arctic", voice.resolve().name)):
        raise DashvoxError(f"{voice}: its name does not tell the speaker; call it cmu_us_SPEAKER_arctic")
    for line, place in numbered_lines(prompts):
        if not (prompt := _ARCTIC_PROMPT.fullmatch(line)):
            raise DashvoxError(f"{place}: is not of the form '( arctic_a0001 \"Text.\" )'; unpack the download again")
        text = prompt[2].replace('\\"', '"')
        yield Entry(f"{named[1]}-{prompt[1]}", named[1], text, voice / f"wav/arctic_{prompt[1]}.wav", place)


READERS: dict[str, Callable[[Path], Iterator[Entry]]] = {
    "librispeech": librispeech,
    "speechocean762": speechocean762,
    "an4": an4,
    "common-voice": common_voice,
    "arctic": arctic,
}


def _require(file: Path, wanted: str) -> None:
    if not file.is_file():
        raise DashvoxError(f"{file}: does not exist; give {wanted}")


def _keyed_lines(path: Path) -> dict[str, tuple[str, str]]:
    """Maps each line's first field to the rest of the line and its place."""
    return {line.split()[0]: (" ".join(line.split()[1:]), place) for line, place in numbered_lines(path)}
