import random
from functools import cache

import pytest
from support import SEVEN_OF_CLUBS, write_grammar

from dashvox import Listening, Recognizer, Stream, read_audio
from dashvox.compiler.spellers import load_speller, speller_path, spellers_for
from dashvox.engines.native import open_tables
from dashvox.language.lexicon import look_up
from dashvox.language.words import Word
from dashvox.reference.lists.entries import Entry
from dashvox.reference.lists.filled import with_lists
from dashvox.reference.lists.g2p_text import spell_name
from dashvox.reference.search.labels import marks_of

ODD = [
    "Dr. J. R. O’Neil-Ávila",
    "Zoë & Chloé's 1984",
    "Ju\u0308rgen Weiß 🎉",
    "\u0301'a' y à. M. S",
    "ADAC bmw ST 0815 101.1 7,5 2005 300 123456",
    "Łukasz Şahin Nguyễn",
    "h'h",
    "x" * 95,
    "9" * 95,
    "Ke$ha " + "$" * 89,
    "Donaudampfschifffahrtsgesellschaftskapitän",
]


@pytest.fixture(scope="module")
def tables_of(tmp_path_factory):
    @cache
    def tables(language):
        grammar = write_grammar(tmp_path_factory.mktemp(language), "public <a> = <contact> [of clubs];", "a", language)
        return Recognizer(grammar, reserve="contact")._compiled.tables

    return tables


def said(name, language="en"):
    speller = cache(load_speller)(speller_path(language))
    return [tuple(speller.phones[phone - 1] for phone in way.phones) for way in spell_name(speller, name)]


@pytest.mark.parametrize("language", ["en", "de", "fr", "es", "it"])
def test_the_c_code_spells_as_the_reference_does(tables_of, language, filled):
    rng, tables = random.Random(language), tables_of(language)
    letters = "aeiou" * 4 + "bcdfghjklmnprstwxyz" * 2 + "AEKMS  '-.,019&éëüñçßœ\u0308王"
    names = ODD + ["".join(rng.choices(letters, k=rng.randint(0, 14))) + rng.choice("ez7") for _ in range(60)]
    languages = [None, None, "en-GB", "de", "fr", "es", "it"][: 3 if language == "en" else None]
    entries = [Entry(name, None, rng.choice([None, "a", "b"]), 1, rng.choice(languages)) for name in names * 2]
    filled(tables, entries, spellers_for(tables))


@pytest.mark.parametrize(
    ("language", "written", "words"),
    [
        ("en", "Dr. J. O’Brien-Smith", "doctor jay o'brien smith"),
        ("en", "Zoë & Renée ❤️", "zoe and renee"),
        ("en", "BBC Radio 4", "bee bee see radio four"),
        ("en", "Summer of '69", "summer of sixty nine"),
        ("en", "1984", "nineteen eighty four"),
        ("en", "UPS 205", "you pea ess two hundred five"),
        ("de", "Ju\u0308rgen Müller-Weiß", "jürgen müller weiß"),
        ("de", "Taxi 24", "taxi vierundzwanzig"),
        ("fr", "Mme François", "madame françois"),
        ("es", "Sra. Muñoz", "señora muñoz"),
        ("it", "Niccolò", "niccolò"),
    ],
)
def test_a_written_name_is_said_as_its_words_are(language, written, words):
    found = look_up([Word(word, language) for word in words.split()], {}).pronunciations
    ways = {()}
    for word in words.split():
        ways = {way + more for way in ways for more in found[Word(word, language)]}
    assert ways & set(said(written, language))


def test_an_accent_makes_a_last_e_heard_in_english():
    assert said("Hervé")[0][-1] != "V" and said("Herve")[0][-1] == "V"


def test_only_a_doubtful_name_gets_further_pronunciations():
    assert said("Mom") == [("M", "AA", "M")]
    assert {("W", "EH", "B", "ER"), ("W", "IY", "B", "ER")} <= set(said("Weber"))


@pytest.mark.parametrize("name", ["🍩", "李娜", "Оля", "&", "...", "", "a\nb", "é" * 48, "J\udcf6rg"])
def test_what_it_cannot_say_stops_the_filling(tables_of, name):
    entries = [Entry("Ann", None), Entry(name, None)]
    _, taken, problem = open_tables(tables_of("en")).with_book(entries, 1 << 20, spellers_for(tables_of("en"))[0])
    assert taken == 1 and "a contact's name" in problem


def test_another_languages_speller_is_refused(tables_of):
    problem = open_tables(tables_of("en")).with_book([], 1 << 20, spellers_for(tables_of("de"))[0])[2]
    assert "lack a language" in problem


def test_however_little_room_there_is_no_candidate_goes_missing(tables_of):
    """The further pronunciations of one person's name must not get in without those of a namesake."""
    tables, sizes = tables_of("en"), set()
    entries = [Entry("Weber", None, "A"), Entry("Sevin", None, "B"), Entry("Weber", None, "C")]
    empty, spellers = open_tables(tables), spellers_for(tables)
    for size in range(2000, empty.list_size(entries, spellers) + 1, 7):
        data, taken, _ = empty.make_list(entries, size, spellers)
        if taken == len(entries):
            marks = with_lists(tables, {0: data})
            values = [mark.value for label in range(len(marks.label_words)) for mark in marks_of(marks, label)]
            assert "A" not in values and "C" not in values and ("A", "C") in values
            sizes.add(values.count(("A", "C")))
    assert len(sizes) > 1


def test_5000_people_by_spelling_in_2_mb(tables_of):
    rng, tables = random.Random(0), tables_of("en")

    def made_up():
        return "".join(rng.choice("bdgklmnprtz") + rng.choice("aeiou") for _ in range(3)).title()

    people = [(made_up(), made_up()) for _ in range(4999)] + [("Seven", "Roe")]
    entries = [Entry(name, None, " ".join(own)) for own in people for name in (" ".join(own), *own)]
    image, taken, _ = open_tables(tables).with_book(entries, 2_000_000, spellers_for(tables)[0])
    result = next(Stream(image, Listening()).decode(read_audio(SEVEN_OF_CLUBS)))
    assert (taken, result.accepted, result.slots) == (15_000, True, {"contact": "Seven Roe"})
