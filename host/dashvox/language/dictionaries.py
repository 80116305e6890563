"""A user's pronunciation dictionaries, in the layouts in which they are published."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, cell_titles, read_text, table_rows
from dashvox.language.formfile import Form, parse_form, without_comment
from dashvox.language.notations import from_sphinx_french, is_sphinx_french, phone_set_name
from dashvox.language.pls import is_xml, read_pls
from dashvox.language.spoken import word_key
from dashvox.language.transcriptions import Transcription
from dashvox.notes import note, note_each

Entries = dict[str, list[Transcription | Form]]

_MOST_UNREADABLE = 0.02  # Large dictionaries have a few odd lines. A greater share means another phone set.
_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PROBABILITY = r"(?:0?\.\d+|1\.0+|\d(?:\.\d+)?[eE]-\d+)"
# Before the phones: HTK's output symbol, and the probabilities of Kaldi and MFA. After them: a column of counts.
_AROUND_PHONES = re.compile(rf"^(?:\[[^\]\s]*\]\s+(?=\w))?(?:{_NUMBER}(?:\s+|$))*|(?:\t\s*{_NUMBER})+$")
# The end of what stands before a tab, if that is not part of a name: a probability, or the first phones.
_NO_NAME = re.compile(
    rf"\s(?:{_PROBABILITY}(?:\s|$)|[AEIOU][A-Z][012]\b|[A-Z]{{1,2}} [AEIOU][AEHORWY]\b|\S*[ɐ-ʯːˈ])"
    r"|^[a-z'()\d]+(?: (?:[BDFGKLMNPRSTVWYZ]|[CDHJSTZ]H))+$"
)
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_NOISE_WORD = re.compile(r"<.*>|\[.*\]|\{.*\}|\+\+.*\+\+|!sil|!?sent-(?:start|end)|!enter|!exit")
_NOISE_PHONES = re.compile(r"(?:(?:SIL|SPN|NSN|LAU|sil|spn|nsn|lau|sp|\+\w+\+)(?:_[BIES])?\s*)+")
_TITLES = "words?|graphemes?|orthography|name", "ipa|pronunciations?|phonemes?|phones|transcription"


def read_lexicons(paths: Sequence[Path]) -> Entries:
    """The first file that has a word gives all its pronunciations."""
    return {word: entry for path in reversed(paths) for word, entry in read_lexicon(path).items()}


def read_lexicon(path: Path) -> Entries:
    """A PLS file, or lines of `word PHONE PHONE ...`. A line such as `Rd = road` is a spoken form.

    A few unreadable lines in a large file get a note, and are an error once their word is looked up.
    """
    text = read_text(path)
    found = list(read_pls(path, text) if is_xml(text) else _read_lines(path, text))
    _check([entry for _, entry in found if isinstance(entry, Transcription)], path)
    if not found:
        note(f"{path}: holds no words")
    entries: Entries = {}
    for word, entry in found:
        for key in dict.fromkeys([word, word.replace("_", " ").strip() or word]):
            entries.setdefault(key, []).append(entry)
    return entries


def with_ipa_as_written(entries: Entries) -> Entries:
    """Outside English, their IPA is not rewritten into espeak-ng's symbols."""
    return {
        word: [entry._replace(as_written=True) if isinstance(entry, Transcription) else entry for entry in own]
        for word, own in entries.items()
    }


def _check(transcriptions: Sequence[Transcription], path: Path) -> None:
    faults = [fault for entry in transcriptions if (fault := entry.fault())]
    if len(faults) > _MOST_UNREADABLE * len(transcriptions):
        if len(faults) == 1:
            raise DashvoxError(faults[0])
        name = phone_set_name({symbol for entry in transcriptions for symbol in entry.text.split()})
        cause = f"they look like {name}" if name else "their phone set is neither IPA nor ARPAbet"
        count = f"{len(faults):,} of its {len(transcriptions):,} pronunciations cannot be read, as {cause}"
        raise DashvoxError(f"{re.split('; write|, and looks', faults[0])[0]}; {count}; convert them to IPA or ARPAbet")
    lines = [fault.partition("; write")[0] for fault in faults]
    note_each(
        lines, f"{path}: {len(faults):,} of {len(transcriptions):,} pronunciations cannot be read, and are not used"
    )


def _read_lines(path: Path, text: str) -> Iterator[tuple[str, Transcription | Form]]:
    if (rows := _titled_rows(path, text)) is None:
        lines = []
        for number, line in enumerate(map(without_comment, text.split("\n")), 1):
            if form := parse_form(line, f"{path}:{number}"):
                yield form.written, form
            elif line.strip(",;\t "):
                lines.append((line, f"{path}:{number}"))
        is_table = all(re.match(r"[^/]+?[,;](?!\d)", line) and "\t" not in line for line, _ in lines)
        rows = [(*_split(line, is_table), place) for line, place in lines]
    rows = [
        (_key(word), " ".join(_AROUND_PHONES.sub("", phones.strip()).split()), place) for word, phones, place in rows
    ]
    rows = [row for row in rows if not (_NOISE_WORD.fullmatch(row[0]) or _NOISE_PHONES.fullmatch(row[1]))]
    is_french = is_sphinx_french({symbol for _, phones, _ in rows for symbol in phones.split()})
    for word, phones, place in rows:
        yield word, Transcription((is_french and phones and from_sphinx_french(phones)) or phones, place, True)


def _titled_rows(path: Path, text: str) -> list[tuple[str, str, str]] | None:
    """The word, the phones and the place of each row, if a title row names those two columns."""
    for number, line in enumerate(text.split("\n", LAST_TITLE_ROW)[:LAST_TITLE_ROW], 1):
        titles = list(enumerate(cell_titles(line)))
        word, phones = (next((at for at, title in titles if re.fullmatch(names, title)), -1) for names in _TITLES)
        if min(word, phones) >= 0:
            delimiter = max(DELIMITERS, key=line.count)
            rows = table_rows(path, text, delimiter, quoted=delimiter != "\t")
            padded = ((cells + [""] * len(titles), at) for at, cells in rows if at > number and any(cells))
            return [(cells[word], cells[phones], f"{path}:{at}") for cells, at in padded]
    return None


def _key(word: str) -> str:
    return " ".join(word_key(_VARIANT_NUMBER.sub("", word.strip())).split())


def _split(line: str, is_table: bool) -> tuple[str, str]:
    """The word and its phones. Before a tab, a comma or a slash, a name may hold spaces."""
    word, tab, phones = line.partition("\t")
    if is_table and not _NO_NAME.search(re.split("[,;]", line)[0]):
        word, phones = (cell.strip('" ,;') for cell in re.split("[,;]", line, maxsplit=1))
    elif not tab and (enclosed := re.fullmatch(r"([^/]+?)\s+(/.*/)", line)) and not _NO_NAME.search(enclosed[1]):
        word, phones = enclosed.groups()
    elif not tab or _NO_NAME.search(word):
        word, phones = [*line.split(None, 1), ""][:2]
    return word, phones
