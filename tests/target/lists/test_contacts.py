import random
import tarfile

import pytest
from support import FIVE_FIVE, FIXTURES, SEVEN_OF_CLUBS, TEN_OF_CLUBS, THREE_CARDS, write_grammar

from dashvox import Listening, Reason, Recognizer, Stream, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.checks.traces import first_difference
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.compiler.pipeline import compile_grammar
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import load_grammars
from dashvox.reference.lists.entries import Entry
from dashvox.reference.lists.phones import phone_table
from dashvox_codegen.image import unpack_image

RULES = "public <play> = (<contact> of (clubs | hearts | spades))+ | five <contact> {again};"
NOT_UTF8 = b"J\xf6rg", b"a\xc3", b"\x80", b"\xc0\xaf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xf8\x90\x80\x80"
RANKS = [
    Entry("Ten", "T EH1 N"),
    Entry('Se"ven', "S EH V AH0 N"),
    Entry("Fünf", " F  AY V "),
    Entry("Eight", "EY T"),
    Entry("Four", "F AO R"),
]


@pytest.fixture(scope="module", params=["en", "en-lda"])
def tables(request, tmp_path_factory):
    (grammar,) = load_grammars([write_grammar(tmp_path_factory.mktemp("contacts"), RULES)], {}, reserved=["contact"])
    return compile_grammar(load_model(request.param), grammar).tables


def phonebook(tables, size=500):
    rng, phones = random.Random(0), list(phone_table(tables))
    made_up = [Entry(f"Name {n}", " ".join(rng.choices(phones, k=rng.randint(5, 14)))) for n in range(size - 5)]
    return made_up + RANKS


def hear(image, path):
    return next(Stream(image, Listening()).decode(read_audio(path)))


def test_500_names_are_recognised_as_the_reference_does(tables, filled):
    contacts, empty = phonebook(tables), open_tables(tables)
    image, taken, problem = empty.with_contacts(contacts, empty.contacts_size(contacts))
    assert (taken, problem) == (500, "")
    expected, samples = filled(tables, contacts), read_audio(THREE_CARDS)
    for listening in Listening(), Listening(nbest=3):
        assert not first_difference(
            reference_trace(expected, samples, listening), bridge_trace(image, samples, listening)
        )
    assert hear(image, TEN_OF_CLUBS).slots == {"contact": "Ten"}
    assert hear(image, FIVE_FIVE).slots == {"again": "Fünf"}
    assert hear(image, THREE_CARDS).slots == {"contact": 'Eight Four Se"ven'}
    assert reference_trace(expected, read_audio(SEVEN_OF_CLUBS), Listening()).results == [hear(image, SEVEN_OF_CLUBS)]


def test_an_empty_slot_matches_nothing(tables):
    assert not hear(open_tables(tables), TEN_OF_CLUBS).complete


def test_full_memory_keeps_the_names_that_fit(tables):
    empty = open_tables(tables)
    image, taken, problem = empty.with_contacts(RANKS + phonebook(tables), empty.contacts_size(RANKS))
    assert (taken, problem) == (5, "the memory holds no more contacts")
    assert hear(image, TEN_OF_CLUBS).accepted
    assert empty.with_contacts(RANKS, 100)[1:] == (0, "the memory given is too small")


@pytest.mark.parametrize(
    "bad",
    [("Bo", "B Q"), ("Bo", " "), ("", "B"), ("x" * 96, "B"), ("Bo", "B " * 65), ("Bo", "SIL")]
    + [(text.decode(errors="surrogateescape"), "B") for text in NOT_UTF8],
)
def test_a_bad_contact_is_pointed_at(tables, bad):
    _, taken, problem = open_tables(tables).with_contacts([*RANKS[:2], bad, RANKS[2]], 1 << 20)
    assert taken == 2 and "a contact's name or phones" in problem


def test_the_longest_name_comes_out_whole(tables):
    image = open_tables(tables).with_contacts([("é" * 47 + "!", "T EH N")], 1 << 20)[0]
    assert hear(image, TEN_OF_CLUBS).slots == {"contact": "é" * 47 + "!"}


def test_names_that_begin_alike_or_are_alike_make_the_same_tree_as_in_the_reference(tables, filled):
    rng = random.Random(1)

    def entry():
        phones = " ".join(rng.choices(["AA", "B", "ZH"], k=rng.randint(1, 4)))
        return Entry(rng.choice("xyz"), phones, rng.choice([None, "a", "bb", "c"]), rng.choice([0, 1, 7, 65535]))

    for count in (0, 1, 2, 300):
        filled(tables, [entry() for _ in range(count)])


def test_a_name_that_fits_several_people_is_not_accepted(tables, filled):
    people = [
        Entry("Ten", "T EH N", "Ten Lee"),
        Entry("Tenn", "T EH N", 'Ø "Tenn"'),
        Entry("Five", "F AY V", "5"),
    ]
    image = open_tables(expected := filled(tables, [*people, people[0]]))
    result = hear(image, TEN_OF_CLUBS)
    assert (result.accepted, result.confidence, result.reason) == (False, 0, Reason.AMBIGUOUS)
    assert (result.doubtful_slot, result.slots) == ("contact", {"contact": "Ten"})
    assert result.candidates == ("Ten Lee", 'Ø "Tenn"')
    assert reference_trace(expected, read_audio(TEN_OF_CLUBS), Listening()).results == [result]
    sole = hear(image, FIVE_FIVE)
    assert (sole.text, sole.slots, sole.candidates) == ("five Five", {"again": "5"}, ())
    assert reference_trace(expected, read_audio(FIVE_FIVE), Listening()).results == [sole]


def test_so_is_one_in_a_compiled_phone_book(tmp_path):
    (tmp_path / "book.csv").write_text("First Name,Last Name\nTen,Lee\nAda,Ten\nSeven,Roe\n")
    grammar = write_grammar(tmp_path, "public <call> = <contact> of clubs;")
    recognizer = Recognizer(grammar, lists={"contact": tmp_path / "book.csv"})
    for engine in ("native", "reference"):
        (result,) = recognizer.decode(TEN_OF_CLUBS, Listening(always_on=True), engine)
        assert (result.accepted, result.slots, result.candidates) == (False, {"contact": "Ten"}, ("Ten Lee", "Ada Ten"))
    result = recognizer.recognize(SEVEN_OF_CLUBS)
    assert (result.accepted, result.text, result.slots) == (True, "Seven of clubs", {"contact": "Seven Roe"})


def test_a_weight_decides_between_names_that_sound_alike(tables, filled):
    for heavy in ("Ten", "Tenn"):
        entries = [Entry(name, "T EH N", None, 50 if name == heavy else 1) for name in ("Ten", "Tenn")]
        image = open_tables(tables).with_book(entries, 1 << 20)[0]
        assert hear(image, TEN_OF_CLUBS).slots == {"contact": heavy}


@pytest.mark.parametrize("bad", [Entry("Bo", None), Entry("Bo", "B", ""), Entry("Bo", "B", "\nA\nB")])
def test_a_bad_entry_is_pointed_at(tables, bad):
    assert open_tables(tables).with_book([RANKS[0], bad], 1 << 20)[1] == 1


def test_a_name_joins_the_word_before_it_as_a_listed_one_does(tmp_path, filled):
    (tmp_path / "names.txt").write_text("of clubs")
    grammar = write_grammar(
        tmp_path, "public <a> = (ten | seven | ah | bee | cup | dog | if | oz | up | wish) <contact>;"
    )
    listed = Recognizer(grammar, lists={"contact": tmp_path / "names.txt"})
    tables = Recognizer(grammar, reserve="contact")._compiled.tables
    image = open_tables(filled(tables, [Entry("of clubs", f"{vowel} V K L AH B Z") for vowel in ("AH", "AX")]))
    assert len(tables.contact_doors) == 8
    for path in (TEN_OF_CLUBS, SEVEN_OF_CLUBS):
        assert hear(image, path).cost == pytest.approx(listed.recognize(path).cost, abs=0.2)


def test_the_first_releases_tables_are_filled_too(tmp_path, filled):
    with tarfile.open(FIXTURES / "f03fc14" / "build.tar.xz") as stored:
        stored.extractall(tmp_path, filter="data")
    tables = unpack_image(next(tmp_path.rglob("tables-2.bin")).read_bytes())
    expected = filled(tables, phonebook(tables, 50))
    result = hear(open_tables(expected), TEN_OF_CLUBS)
    assert result.slots == {"contact": "Ten"}
    assert reference_trace(expected, read_audio(TEN_OF_CLUBS), Listening()).results == [result]
