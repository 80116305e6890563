"""Names by their spelling: accuracy, phone errors, flash and instructions; and the time to read a phone book."""

import argparse
import base64
import gzip
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from faker import Faker
from rapidfuzz.distance import Levenshtein
from tasks import ROOT, heading, phrases_of, recordings, row, scorer

from dashvox import Listening, Recognizer, Result, Stream
from dashvox.compiler.phonebook import read_contacts
from dashvox.compiler.spellers import load_speller, speller_path, spellers_for
from dashvox.engines.emulator import Emulator
from dashvox.engines.native import open_tables
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.language.espeak import guess_ipa
from dashvox.language.ipa import Pronunciation
from dashvox.language.lexicon import CMUDICT, look_up
from dashvox.language.phones import from_ipa
from dashvox.language.words import Word
from dashvox.reference.lists.entries import Entry
from dashvox.reference.lists.filled import with_lists
from dashvox.reference.lists.g2p import guess_word
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make

sys.path.append(str(ROOT / "models" / "spellers"))
from material import alphabet, is_held_out

LOCALES = {"en": "en_US", "de": "de_DE", "fr": "fr_FR", "es": "es_ES", "it": "it_IT"}
TASKS = "words-en", "places-en", "words-de", "places-de", "words-es", "places-es", "places-it"
_ADDING = """#include "dashvox_tables.h"
static unsigned char room[DASHVOX_BOOK_BYTES];
static const dvx_entry entries[] = {%s};
int main(void)
{
    const dvx_tables *filled;
    const size_t count = sizeof entries / sizeof *entries;
    for (size_t i = 0; i < count; i++)
        if (dvx_check_entry(&dashvox_tables, dashvox_spellers[0], &entries[i]) != DVX_OK)
            return 1;
    return dvx_spell_book(&filled, room, sizeof room, &dashvox_tables, dashvox_spellers[0], entries, count, NULL);
}
"""


def _grammar(folder: Path, language: str, rule: str = "<contact>") -> Path:
    path = folder / "call.jsgf"
    path.write_text(f"#JSGF V1.0 UTF-8 {language};\ngrammar call;\npublic <call> = {rule};\n")
    return path


def _people(language: str, count: int) -> list[tuple[str, str]]:
    (maker := Faker(LOCALES[language])).seed_instance(0)
    return [(maker.first_name(), maker.last_name()) for _ in range(count)]


def _scores(task: str, results: Sequence[Result]) -> str:
    truths = (truth for _, truth in recordings(task))
    right = np.array(
        [scorer.exactly("exact", truth, own.as_json()) for truth, own in zip(truths, results, strict=True)]
    )
    accepted = np.array([own.accepted for own in results])
    return ", ".join(f"{100 * flags.mean():.1f}" for flags in (right, right & accepted, accepted & ~right))


def accuracy(folder: Path, tasks: Sequence[str] = TASKS) -> None:
    """Each task's whole grammar as a list. Per cent right, understood and wrong."""
    heading("Task", "Names", "As `--list`", "On the device, with the host's phones", "By spelling")
    for task in tasks:
        grammar, names = _grammar(folder, task[-2:]), folder / "names.txt"
        names.write_text("\n".join(phrases := phrases_of(task)), "utf-8")
        tables = Recognizer(grammar, reserve="contact")._compiled.tables
        images = [Recognizer(grammar, lists={"contact": names})._image]
        for by_spelling in (False, True):
            entries = [entry for entry, _ in read_contacts(names, tables, (), by_spelling).entries]
            data, _, problem = open_tables(tables).make_list(entries, 1 << 26, spellers_for(tables))
            assert not problem
            images.append(open_tables(with_lists(tables, {0: data})))
        heard = ([next(Stream(own, Listening()).decode(samples)) for samples, _ in recordings(task)] for own in images)
        row(f"`{task}`", f"{len(phrases):,}", *(_scores(task, results) for results in heard))


def foreign(folder: Path) -> None:
    """`places-en`, with its English names in a German grammar. Per cent right, understood and wrong."""
    heading("The names' language", "As `--list`", "On the device, with the host's phones", "By spelling")
    grammar, names = _grammar(folder, "de"), folder / "names.csv"
    recognizer = Recognizer(grammar, reserve="contact")
    for language in "", "en":
        names.write_text("name,language\n" + "".join(f"{own},{language}\n" for own in phrases_of("places-en")), "utf-8")
        lists = (recognizer.make_list("contact", names, by_spelling=own) for own in (False, True))
        images = [Recognizer(grammar, lists={"contact": names})._image]
        images += [open_tables(with_lists(recognizer._compiled.tables, {0: data})) for data in lists]
        heard = ([next(Stream(own, Listening()).decode(x)) for x, _ in recordings("places-en")] for own in images)
        row(language or "not given", *(_scores("places-en", results) for results in heard))


def memory(folder: Path) -> None:
    """For 5,000 people with their whole, first and last names, by spelling; in kB."""
    heading("Language", "The list", "`dvx_list_size`", "`--reserve contact:5000`", "The head unit's RAM on the A9")
    for language in "en", "de":
        recognizer = Recognizer(_grammar(folder, language), reserve="contact:5000")
        manifest, tables = recognizer.build(folder / language), recognizer._compiled.tables
        people = _people(language, 5000)
        entries = [Entry(name, None, " ".join(own)) for own in people for name in (" ".join(own), *own)]
        image, spellers, room = open_tables(tables), spellers_for(tables), manifest["lists"]["contact"]["bytes"]
        bound = image.list_size(entries, spellers)
        whole = image.make_list(entries, bound, spellers)[0]
        assert image.make_list(entries, room, spellers)[0] == whole
        row(language, *(f"{own // 1000:,}" for own in (len(whole), bound, room, manifest["head_unit"]["ram_bytes"])))


def phones(folder: Path) -> None:
    """Against the nearest of a word's pronunciations in CMUdict, on words that the network did not learn from."""
    heads = {line.split()[0] for line in gzip.decompress(CMUDICT.read_bytes()).decode().splitlines()}
    words = sorted(word for word in heads if is_held_out(word) and set(word) <= set(alphabet("en")))
    truths, speller = look_up((Word(word, "en") for word in words), {}).pronunciations, load_speller(speller_path("en"))
    found = (guess_word(speller, [1 + alphabet("en").index(letter) for letter in word]) for word in words)
    spelled = [[tuple(speller.phones[n - 1] for n in way.phones) for way in ways] or [()] for ways in found]
    heading(f"{len(words):,} words", "Phone errors", "Words wrong", "Wrong in every way")
    guessed: list[list[Pronunciation]] = [[from_ipa(own)] for own in guess_ipa(words, "en")]
    for name, guesses in (("speller", spelled), ("espeak-ng", guessed)):
        pairs = list(zip(guesses, (truths[Word(word, "en")] for word in words), strict=True))
        errors, lengths = np.transpose(
            [min((Levenshtein.distance(own[0], t), len(t)) for t in ways) for own, ways in pairs]
        )
        missed = np.mean([set(own).isdisjoint(ways) for own, ways in pairs])
        row(name, *(f"{100 * share:.1f}%" for share in (errors.sum() / lengths.sum(), np.mean(errors > 0), missed)))


def costs(folder: Path) -> None:
    """On the Cortex-M7: what the head unit's flash grows by, and the instructions to check and add 500 whole names."""
    heading("Language", "Flash, KiB", "Letters a name", "Million instructions")
    for language in LOCALES:
        recognizer, out = (
            Recognizer(_grammar(folder, language), reserve="contact", list_languages=[]),
            folder / language,
        )
        sizes = [recognizer.build(out, "cortex-m7", spelling=own)["head_unit"]["flash_bytes"] for own in (False, True)]
        names = list(map(" ".join, _people(language, 500)))
        entries = ", ".join(f"{{{json.dumps(name, ensure_ascii=False)}, 0, 0, 0}}" for name in names)
        (out / "apps" / "replay.c").write_text(_ADDING % entries, "utf-8")
        make(out)
        with Emulator(open_build(out)) as emulator:
            counted = emulator.count(np.zeros(0, np.int16), Listening())[1]
        letters = sum(map(str.isalpha, "".join(names))) / len(names)
        row(language, (sizes[1] - sizes[0]) / 1024, letters, counted.total / 1e6)


def reading(folder: Path) -> None:
    """vCard 3.0, with a photo of 10 kB on every card."""
    heading("People", "MB", "Seconds", "Of them on the processor")
    photo = base64.encodebytes(os.urandom(10_000)).decode().strip().replace("\n", "\r\n ")
    for count in (5000, 50_000):
        with (path := folder / "book.vcf").open("w", encoding="utf-8", newline="") as file:
            for number, (first, last) in enumerate(_people("de", count)):
                file.write(f"BEGIN:VCARD\r\nVERSION:3.0\r\nN:{last};{first};;;\r\nFN:{first} {last}\r\n")
                file.write(f"TEL;TYPE=CELL:+49555{number:07}\r\nPHOTO;ENCODING=b;TYPE=JPEG:{photo}\r\nEND:VCARD\r\n")
        start = time.perf_counter(), time.process_time()
        assert len({name.place for name in read_names(path, "contact")}) == count
        seconds = time.perf_counter() - start[0], time.process_time() - start[1]
        row(f"{count:,}", path.stat().st_size // 10**6, *(f"{own:.2f}" for own in seconds))


def main() -> None:
    parts: dict[str, Callable[[Path], None]] = {
        own.__name__: own for own in (accuracy, foreign, phones, costs, memory, reading)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    only = parser.parse_args().only
    for name in [only] if only else parts:
        with TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
