"""Label files with times, as TIMIT and HTK have them, and HTK's master label files (MLF)."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import Utterance, recordings_in
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines
from dashvox.language.notations import as_cmudict
from dashvox.language.phones import ENGLISH_PHONES

_TIME = r"(?:0|[1-9]\d*)(?:\.\d+)?"
_TIMED = re.compile(rf"({_TIME})\s+({_TIME})\s+(\S.*)")
_SCORE = re.compile(r"-?\d+\.\d+(?:e[-+]?\d+)?|-\d+")
_SILENCES = "sil", "sp", "silb", "sile", "pau", "h#"
_FEWEST_SAMPLES = 4000  # a smaller whole number is taken for one that was said
_FEWEST_PHONES = 4  # "oh" and "b" may be words, but a longer run of such labels is phones


def is_timed(lines: Sequence[str]) -> bool:
    """Whether each line begins with a start and an end, in samples, in HTK's units of 100 ns, or in seconds."""
    rows = [row for line in lines if (row := _TIMED.fullmatch(line)) and float(row[1]) <= float(row[2])]
    if not rows or len(rows) < len(lines):
        return False
    start, end = rows[0][1], rows[-1][2]
    is_seconds = "." in end and (len(rows) > 1 or "." in start)
    begins_well = len(rows) > 1 or not float(start) or len(start) > 4 or "\t" in lines[0]
    return (is_seconds or float(end) >= _FEWEST_SAMPLES) and begins_well


def label_text(lines: Sequence[str], place: str) -> str:
    """The words of a transcript or label file. Times, scores and the labels of silences are dropped."""
    if "#" in lines[:4] and len(lines) > 1:  # Festival's label files: a header, and then "END COLOUR LABEL"
        lines = [line.split()[-1] for line in lines[list(lines).index("#") + 1 :]]
    if timed := is_timed(lines):
        rows = [line.split()[2:] for line in lines]
    else:
        rows = [line.split() for line in lines]
        if len(rows) < 2 or any(len(row) > 1 for row in rows):
            return " ".join(lines)
    if timed and len(rows) > 1:
        rows = [row[:1] + [label for label in row[1:] if not _SCORE.fullmatch(label)] for row in rows]
    labels = [row[0] for row in rows if row[0].lower() not in _SILENCES]
    if len(labels) >= _FEWEST_PHONES and _are_phones(labels):
        rows = [row[1:] for row in rows if row[1:]]  # HTK may give each word beside its first phone
        if not rows:
            raise DashvoxError(f"{place}: holds phones, not words; give the labels of the words")
    return " ".join(label for row in rows for label in row if len(row) > 1 or label.lower() not in _SILENCES)


def _are_phones(labels: Sequence[str]) -> bool:
    """A word that is spelled has single letters only, and a string of digits may be "oh" alone."""
    centres = [re.sub(r"^\w+-|\+\w+$", "", label) for label in labels]
    phones = {phone.rstrip("012") for phone in as_cmudict(centres)}
    return phones <= {*ENGLISH_PHONES, "Q"} and any(len(label) > 1 and label.lower() != "oh" for label in centres)


def read_mlf(listing: Path, skipped: Skipped) -> list[Utterance]:
    """The recordings lie in the file's folder or below it. Their folders name the speakers."""
    by_stem = defaultdict(list)
    for path in recordings_in(listing.parent):
        by_stem[path.stem].append(path)
    utterances = []
    for pattern, place, lines in _entries(listing):
        with skipped.if_bad():
            named = PurePosixPath(pattern.replace("\\", "/"))
            alike = by_stem[named.stem]
            fitting = [path for path in alike if len(alike) == 1 or path.parent.name == named.parent.name]
            if len(fitting) != 1:
                fault = "several recordings are" if alike else "no recording is"
                raise DashvoxError(f"{place}: {fault} named '{named.stem}'; keep one in or below {listing.parent}")
            name = fitting[0].relative_to(listing.parent).as_posix()
            speaker = name if fitting[0].parent in (listing.parent, listing.parent / "wav") else fitting[0].parent.name
            utterances.append(Utterance(name, speaker, (), fitting[0].resolve()).saying(label_text(lines, place)))
    return utterances


def _entries(listing: Path) -> Iterator[tuple[str, str, list[str]]]:
    """Each label file's name, its place and its lines."""
    lines = numbered_lines(listing)
    if not lines or lines[0][0] != "#!MLF!#":
        raise DashvoxError(f"{listing}:1: does not begin with #!MLF!#; give one of HTK's master label files")
    starts = [index for index, (line, _) in enumerate(lines) if re.fullmatch(r'".*\.(?:lab|rec|LAB)"', line)]
    if len(lines) > 1 and starts[:1] != [1]:
        raise DashvoxError(f'{lines[1][1]}: names no label file; begin each entry with a line such as "*/one.lab"')
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        yield lines[start][0].strip('"'), lines[start][1], [line for line, _ in lines[start + 1 : end] if line != "."]
