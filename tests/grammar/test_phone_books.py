import base64
import quopri

import pytest
from support import write_grammar

from dashvox import DashvoxError
from dashvox.grammar.loader import load_grammar, load_grammars
from dashvox.grammar.matching import Matcher
from dashvox.grammar.phonebooks.lists import read_names

PHOTO = base64.encodebytes(bytes(range(256)) * 3).decode().strip()
JURGEN = {"Jürgen Groß": ["Jürgen Groß", "Jürgen", "Groß"]}


def card(*lines, version="3.0"):
    return "\r\n".join(["BEGIN:VCARD", f"VERSION:{version}", *lines, "END:VCARD", ""])


def quoted(text, charset):
    return quopri.encodestring(text.encode(charset)).decode()


def people(folder, contents, name="book.vcf"):
    (folder / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    found = {}
    for own in read_names(folder / name, "contact"):
        found.setdefault(own.flaw or own.value, []).append(own.text)
    return found


@pytest.mark.parametrize(
    "contents",
    [
        card("N:Groß;Jürgen;;;", "FN:Jürgen Groß"),
        card("N:Groß;Ju\u0308rgen", "FN:", version="4.0"),
        card("FN:Jürgen Groß", "N:;;;;"),
        card("N:Jürgen Groß;;;;", version="2.1"),
        card("item1.fn;language=de:Jürgen Groß").lower().replace("jürgen groß", "Jürgen Groß"),
        card('N;SORT-AS="Gross:J;G":Groß;Jürgen;;;', "PHOTO:data:image/png;base64," + PHOTO.replace("\n", "\r\n ")),
        card("N:Groß;Jürgen").encode().replace(b"\xc3\xbc", b"\xc3\r\n \xbc"),
        card("FN:Jürgen\r\n Groß", version="2.1"),
        card("N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=47=72=6F=C3=\r\n=9F;J=C3=BCr=\r\ngen;;;", version="2.1"),
        card(f"N;QUOTED-PRINTABLE;CHARSET=ISO-8859-1:{quoted('Groß;Jürgen', 'latin-1')}", version="2.1"),
        card("N;CHARSET=ISO-8859-1:Groß;Jürgen", version="2.1").encode("latin-1"),
        card("N;CHARSET=ISO-8859-1:Groß;Jürgen", version="2.1"),
        card(f"FN;ENCODING=BASE64:{base64.b64encode('Jürgen Groß'.encode()).decode()}", "", version="2.1"),
        card("PHOTO;ENCODING=BASE64;JPEG:", PHOTO, "", "N:Groß;Jürgen", version="2.1"),
        card("NOTE;ENCODING=QUOTED-PRINTABLE:see=\r\nFN:Nobody", "N:Groß;Jürgen", version="2.1"),
        card("AGENT:", card("FN:An Agent").strip(), "N:Groß;Jürgen", version="2.1"),
        "\r\n" + card("N:Groß;Jürgen").replace("\r\n", "\n").strip(),
        card("N:Groß;Jürgen").replace("\r\n", "\r"),
        *(card("N:Groß;Jürgen").encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
)
def test_a_card_as_phones_write_it(tmp_path, contents):
    assert people(tmp_path, contents, "exported.txt") == JURGEN


@pytest.mark.parametrize(
    "contents",
    [
        "First Name,Middle Name,Last Name,Labels,Phone 1 - Value\nJürgen,,Groß,* myContacts,+1 555 0100\n",
        'Name,Given Name,Family Name,Notes\nJürgen Groß,Jürgen,Groß,"two\nlines"\n',
        '"Title","First Name","Last Name","Company","Job Title"\r\n"","Jürgen","Groß","","Cook"\r\n'.encode("cp1252"),
        "Anrede;Vorname;Nachname;Firma\n;Jürgen;Groß;\n;;;\n",
        "My contacts;\nName;Vorname\nGroß;Jürgen\n",
        "FULL NAME\nJürgen Groß\n",
        "first_name\tlast_name\nJürgen\tGroß\n".encode("utf-16"),
    ],
)
def test_a_table_as_mail_programs_export_it(tmp_path, contents):
    assert people(tmp_path, contents, "book.csv") == JURGEN


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (["N:Roe;Ann;Lee;Dr.;", r"NICKNAME:Annie,Doc\, Sr"], "Ann Lee Roe|Ann Roe|Ann|Roe|Dr. Roe|Annie|Doc, Sr"),
        (["FN:Prof. Ida van der Berg"], "Prof. Ida van der Berg|Ida van der Berg|Ida|van der Berg"),
        ([r"FN:Roe\, Ann"], "Roe, Ann|Ann Roe|Ann|Roe"),
        (["FN:Corner Bakery", "ORG:Corner Bakery;"], "Corner Bakery"),
        (["N:;;;;", r"ORG:Fish \; Chips;Sales"], "Fish ; Chips"),
        (["FN:Mom", "X-ANDROID-CUSTOM:vnd.android.cursor.item/nickname;Ma;1;;"], "Mom|Ma"),
        (["N:K;Ann"], "Ann K|Ann"),
    ],
)
def test_the_names_of_a_person(tmp_path, lines, names):
    assert people(tmp_path, card(*lines)) == {names.split("|")[0]: names.split("|")}


def test_namesakes_are_told_apart_unless_they_share_a_number(tmp_path):
    def values(*cards):
        return list(people(tmp_path, "".join(card("FN:Kim", *lines) for lines in cards)))

    assert values(["TEL:+1 202 555 0101"], ["TEL:(202) 5550101", "TEL:9"], []) == ["Kim"]
    assert values(["TEL:0101"], ["TEL;VALUE=uri:tel:0102"]) == ["Kim (0101)", "Kim (0102)"]
    assert values(["TEL:0101", "ORG:Mill"], ["TEL:0102", "ORG:Farm"]) == ["Kim (Mill)", "Kim (Farm)"]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (card("FN:Ann") + "BEGIN:VCARD\r\nFN:B", ":5: this card has no END:VCARD"),
        ("BEGIN:VCARD\nFN:Bo\n" + card("FN:Ann"), ":1: this card has no END:VCARD"),
        ("Ann\nBo\n", ":1: does not begin with BEGIN:VCARD"),
        (card("TEL:1"), "holds no names"),
    ],
)
def test_a_broken_book_is_named(tmp_path, contents, message):
    with pytest.raises(DashvoxError, match=message):
        people(tmp_path, contents)


def test_a_large_book_is_read_in_place(tmp_path, monkeypatch):
    monkeypatch.setattr("dashvox.files.textfile._MAPPED_BYTES", 10)
    monkeypatch.setattr("dashvox.files.textfile.LARGEST_BYTES", 20)
    assert people(tmp_path, card("N:Groß;Jürgen")) == JURGEN


def calling(folder, contents, name="book.vcf"):
    (folder / name).write_bytes(contents.encode(errors="surrogateescape"))
    return load_grammar(write_grammar(folder, "public <call> = call <contact>;"), {"contact": folder / name})


def test_the_slot_holds_the_person_unless_several_fit(tmp_path):
    cards = card("N:Roe;Jon", "NICKNAME:Red"), card("N:Lund;John"), card("N:Lund;Eva")
    match = Matcher(calling(tmp_path, "".join(cards))).match
    for said, person in ("Red", "Jon Roe"), ("Roe", "Jon Roe"), ("Eva", "Eva Lund"), ("John Lund", "John Lund"):
        assert match(f"call {said}").accepted and match(f"call {said}").slots == {"contact": person}
    for said, candidates in ("Lund", ("John Lund", "Eva Lund")), ("Jon", ("Jon Roe", "John Lund")):
        found = match(f"call {said}")
        assert (found.accepted, found.slots, found.candidates) == (False, {"contact": said}, candidates)


def test_what_cannot_be_said_is_named_and_skipped(tmp_path):
    cards = [
        card("FN:Ann"),
        card("FN:🚕"),
        card("FN:+1 555 0199", "TEL:+1 555 0199"),
        card("FN;CHARSET=UTF-8:J\udcc3"),
        card("FN:李娜", "NICKNAME:Lina"),
        card("FN:Оля Lee"),
    ]
    grammar = calling(tmp_path, "".join(cards))
    assert [note.partition("book.vcf:")[2] for note in grammar.warnings] == [
        "5: skipped: '🚕' has no letters that can be said in this language",
        "9: skipped: this entry (+1 555 0199) has no name",
        "14: skipped: this entry is not in UTF-8, nor in a CHARSET that it names",
    ]
    assert {word.text for word in grammar.vocabulary()} == {"call", "Ann", "Lina", "Lee"}
    assert [Matcher(grammar).match(f"call {said}").slots["contact"] for said in ("Lina", "Lee")] == ["李娜", "Оля Lee"]


def test_a_list_keeps_what_has_a_pronunciation(tmp_path):
    assert len(calling(tmp_path, "Dad\n🎈\n李娜\nBo 💙\n", "a.txt").warnings) == 2
    (grammar,) = load_grammars([tmp_path / "test.jsgf"], {"contact": tmp_path / "a.txt"}, in_lexicon={"李娜"})
    assert {word.text for word in grammar.vocabulary()} == {"call", "Dad", "李娜", "Bo 💙"}
    assert not calling(tmp_path, "name,pronunciation\n🎈,B AH L UW N\n", "a.csv").warnings
    with pytest.raises(DashvoxError, match=r"a\.txt:1: .* and so is every other name"):
        calling(tmp_path, "🎈\n", "a.txt")
