"""Writes a Kaldi data directory for a public corpus that has been downloaded and unpacked. See docs/corpora.md."""

import argparse
import math
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

import soundfile
from publishers import READERS, Entry

from dashvox.corpus import transcript_words
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file

MOST_SKIPPED = 0.05  # Corpora have a few bad entries. A larger share means that the download is incomplete.
_OUTPUTS = "wav.scp", "text", "utt2spk", "spk2utt", "skipped.txt"


class Selection(NamedTuple):
    entries: list[Entry]
    seconds: float
    skipped: list[str]  # the place of each entry that is unusable, and why


def read_entries(corpus: str, sources: Iterable[Path], ages: Sequence[int] | None) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for entry in chain.from_iterable(map(READERS[corpus], sources)):
        if entry.name in entries:
            raise DashvoxError(f"{entry.place}: repeats {entries[entry.name].place}; give parts that do not overlap")
        entries[entry.name] = entry
    if ages is None:
        return list(entries.values())
    if any(entry.age is None for entry in entries.values()):
        raise DashvoxError(f"--ages: {corpus} does not give its speakers' ages in years; leave this option out")
    return [entry for entry in entries.values() if entry.age is not None and ages[0] <= entry.age <= ages[1]]


def speakers_in_turn(entries: Iterable[Entry]) -> list[Entry]:
    """One utterance of every speaker, then a second, and so on. Checksums of the names give a fixed shuffle."""
    by_speaker = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: (zlib.crc32(entry.name.encode()), entry.name)):
        by_speaker[entry.speaker].append(entry)
    return [entry for turn in zip_longest(*by_speaker.values()) for entry in turn if entry]


def select(entries: Iterable[Entry], hours: float) -> Selection:
    """Takes usable entries until they last `hours`. Only the headers of their recordings are read."""
    taken, seconds, skipped = [], 0.0, []
    for entry in speakers_in_turn(entries):
        if seconds >= 3600 * hours:
            break
        if not transcript_words(entry.text):
            skipped.append(f"{entry.place}: has no words")
        elif not (duration := _duration(entry.recording)):
            skipped.append(f"{entry.place}: {entry.recording} is missing, empty or unreadable")
        else:
            taken.append(entry)
            seconds += duration
    if len(skipped) > MOST_SKIPPED * (tried := len(taken) + len(skipped)):
        raise DashvoxError(
            f"{min(skipped)}; {len(skipped)} of {tried} entries are unusable, so unpack the download again"
        )
    return Selection(sorted(taken), seconds, sorted(skipped))


def _duration(recording: Path) -> float:
    try:
        return float(soundfile.info(recording).duration)
    except soundfile.LibsndfileError:
        return 0.0


def write_kaldi(selection: Selection, folder: Path) -> None:
    """The recordings stay where they are."""
    entries, by_speaker = selection.entries, defaultdict(list)
    for entry in entries:
        by_speaker[entry.speaker].append(entry.name)
    contents = (
        [f"{entry.name} {entry.recording.resolve()}" for entry in entries],
        [f"{entry.name} {entry.text}" for entry in entries],
        [f"{entry.name} {entry.speaker}" for entry in entries],
        [" ".join([speaker, *by_speaker[speaker]]) for speaker in sorted(by_speaker)],
        selection.skipped,
    )
    for name, lines in zip(_OUTPUTS, contents, strict=True):
        with atomic_file(folder / name) as file:
            file.write("".join(f"{line}\n" for line in lines).encode())


def prepare(corpus: str, sources: Sequence[Path], output: Path, hours: float, ages: Sequence[int] | None) -> str:
    """Returns a summary of what it wrote."""
    if not hours > 0:
        raise DashvoxError(f"--hours is {hours}; give a number above 0")
    held = {path.name for path in output.iterdir()} if output.is_dir() else set()
    if output.is_file() or (held and held != set(_OUTPUTS)):
        raise DashvoxError(f"{output}: exists, and was not written by this script; choose a new folder")
    selection = select(read_entries(corpus, sources, ages), hours)
    if not selection.entries:
        remedy = "widen --ages" if ages else "unpack the download again"
        raise DashvoxError(f"{sources[0]}: has no utterances to take; {remedy}")
    write_kaldi(selection, output)
    speakers = len({entry.speaker for entry in selection.entries})
    summary = (
        f"{output}: {len(selection.entries)} utterances, {speakers} speakers, {selection.seconds / 3600:.2f} hours"
    )
    return summary + f"; {len(selection.skipped)} left out, see {output / 'skipped.txt'}" * bool(selection.skipped)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", choices=READERS)
    parser.add_argument("sources", nargs="+", type=Path, metavar="PART", help="a part of the unpacked download")
    parser.add_argument("--output", "-o", type=Path, required=True, help="the Kaldi data directory to write")
    parser.add_argument("--hours", type=float, default=math.inf, help="take so much, from all speakers in turn")
    parser.add_argument("--ages", type=int, nargs=2, metavar=("LEAST", "MOST"), help="in years; for speechocean762")
    try:
        print(prepare(**vars(parser.parse_args(arguments))))
    except DashvoxError as error:
        sys.exit(f"prepare.py: {error}")


if __name__ == "__main__":
    main()
