import random
from functools import cache

import pytest
from support import SEVEN_OF_CLUBS, write_grammar

from dashvox import Listening, Recognizer, Stream, read_audio
from dashvox.checks.traces import Trace, first_difference
from dashvox.compiler.spellers import load_speller, speller_for, speller_path
from dashvox.engines.native import open_tables
from dashvox.language.lexicon import look_up
from dashvox.language.words import Word
from dashvox.reference.lists.contacts import Contact, fill_contacts
from dashvox.reference.lists.g2p_text import spell_name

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
def test_the_c_code_spells_as_the_reference_does(tables_of, language):
    rng, tables = random.Random(language), tables_of(language)
    letters = "aeiou" * 4 + "bcdfghjklmnprstwxyz" * 2 + "AEKMS  '-.,019&éëüñçßœ\u0308王"
    names = ODD + ["".join(rng.choices(letters, k=rng.randint(0, 14))) + rng.choice("ez7") for _ in range(60)]
    entries, speller = [Contact(name, None) for name in names], speller_for(tables)
    image, taken, problem = open_tables(tables).with_book(entries, 1 << 22, speller)
    assert (taken, problem) == (len(names), "")
    expected = fill_contacts(tables, entries, speller)
    assert first_difference(Trace.of_tables(expected), Trace.of_c([], image.rows())) is None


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
    entries = [Contact("Ann", None), Contact(name, None)]
    _, taken, problem = open_tables(tables_of("en")).with_book(entries, 1 << 20, speller_for(tables_of("en")))
    assert taken == 1 and "a contact's name" in problem


def test_another_languages_speller_is_refused(tables_of):
    problem = open_tables(tables_of("en")).with_book([], 1 << 20, speller_for(tables_of("de")))[2]
    assert "another model" in problem


def test_however_little_room_there_is_no_candidate_goes_missing(tables_of):
    """The further pronunciations of one person's name must not get in without those of a namesake."""
    tables, sizes = tables_of("en"), set()
    entries = [Contact("Weber", None, "A"), Contact("Sevin", None, "B"), Contact("Weber", None, "C")]
    empty, speller = open_tables(tables), speller_for(tables)
    for size in range(4000, 16_000, 100):
        image, taken, _ = empty.with_book(entries, size, speller)
        if taken == len(entries):
            texts = b"".join(data for _, width, data in image.rows() if width == 1)
            assert texts.count(b"Weber\0") == texts.count(b"Weber\0\nA\nC\0") > 0
            sizes.add(texts.count(b"Weber\0"))
    assert len(sizes) > 1


def test_5000_people_by_spelling(tables_of):
    rng, tables = random.Random(0), tables_of("en")

    def made_up():
        return "".join(rng.choice("bdgklmnprtz") + rng.choice("aeiou") for _ in range(3)).title()

    people = [(made_up(), made_up()) for _ in range(4999)] + [("Seven", "Roe")]
    entries = [Contact(name, None, " ".join(own)) for own in people for name in (" ".join(own), *own)]
    image, taken, _ = open_tables(tables).with_book(entries, 1 << 25, speller_for(tables))
    result = next(Stream(image, Listening()).decode(read_audio(SEVEN_OF_CLUBS)))
    assert (taken, result.accepted, result.slots) == (15_000, True, {"contact": "Seven Roe"})
