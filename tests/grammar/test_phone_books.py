import base64
import quopri

import pytest
from support import write_grammar

from dashvox import DashvoxError, Recognizer
from dashvox.compiler.phonebook import read_contacts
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
        card("N;CHARSET=UTF-8:Groß;Jürgen").encode("latin-1"),
        card("N;CHARSET=NO-SUCH:Groß;Jürgen").encode("latin-1"),
        card("FN;X-PADDING=" + "x" * 58 + ":Jür\r\n gen Groß", version="2.1"),
        card('FN;X-SIZE=5":Jürgen Groß'),
        card("N;ALTID=1;PHONETIC=ipa:ɡroːs;ˈjʏʁɡn", "N;ALTID=1:Groß;Jürgen", version="4.0"),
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
        "Prénom,Nom de famille,Nom à afficher\n,,Jürgen Groß\n",
        "PRENOM;NOM\nJürgen;Groß\n",
        "Nombre,Apellidos,Nombre mostrado\n,,Jürgen Groß\n",
        "Nome,Cognome,Nome visualizzato\n,,Jürgen Groß\n",
        "Name,Given Name,Additional Name,Family Name\nJürgen Groß,Jürgen Groß,,\n",
        "first_name\tlast_name\nJürgen\tGroß\n".encode("utf-16"),
    ],
)
def test_a_table_as_mail_programs_export_it(tmp_path, contents):
    assert people(tmp_path, contents, "book.csv") == JURGEN


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (
            ["N:Roe;Ann;Lee;Dr.;", r"NICKNAME:Annie,Doc\, Sr"],
            "Ann Lee Roe|Ann Roe|Ann|Roe|Dr. Roe|Annie|Doc, Sr|Ann Lee|Dr. Ann Roe|Dr. Ann",
        ),
        (
            ["FN:Prof. Ida van der Berg"],
            "Prof. Ida van der Berg|Ida van der Berg|Ida|van der Berg|Prof. van der Berg"
            "|Ida Berg|Berg|Prof. Berg|Prof. Ida",
        ),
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


def reached(folder, contents, name="book.vcf"):
    """A function from what is said to the people whom it fits, and the notes."""
    (folder / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    names = read_names(folder / name, "contact")
    notes = [note.replace(f"{folder}/", "") for own in names for note in own.notes]
    return lambda said: sorted({own.value for own in names if own.text == said}), notes


@pytest.mark.parametrize(
    ("lines", "said", "not_said"),
    [
        ("N:Vidal Mora;Inés", "Vidal|Inés Vidal|Mora|Vidal Mora", ""),
        ("N:Vidal;Inés;;;;Mora;", "Vidal|Inés Vidal|Inés Vidal Mora", ""),
        ("N:Ortiz y Gasca;José Luis", "José|José Luis|José Ortiz|Ortiz", "y|Luis"),
        ("FN:Sra. Inés de la Vega Mora", "Inés|Inés Vega|Vega|Sra. Vega", "Sra.|de|la"),
        ("FN:Inés Vidal Mora", "Inés|Inés Vidal|Vidal|Vidal Mora", ""),
        ("N:Meier-Roth;Hans-Peter", "Meier|Roth|Hans-Peter Meier", "Hans"),
        ("FN:Prof. Dr. med. Eva von Arx", "Eva|Eva von Arx|von Arx|Prof. Arx", "Prof.|med.|von"),
        ("FN:Herr Prof. Dr. Udo Lenz-Ott", "Dr. Lenz-Ott|Herr Lenz|Udo", "Herr|Dr."),
        ("FN:Signora Rossi", "Rossi", "Signora"),
        ("N:Lenz;;;Dr.;", "Lenz|Dr. Lenz", "Dr."),
        ("FN:Juan Carlos Gil Mora", "Juan Carlos|Gil Mora|Juan Gil|Juan Carlos Gil", ""),
        ("FN:Eva❤️ Roth", "Eva|Roth", ""),
        ("FN:Tante Erna", "Erna", "Tante"),
        ("FN:Hans Maier jun.", "Hans Maier|Maier", "jun."),
        ("FN:Docteur Luc Petit", "Luc|Luc Petit|Docteur Petit", "Docteur"),
        ("FN:Dott.ssa Pia Di Maio", "Pia|Di Maio|Dott.ssa Di Maio", "Di|Dott.ssa"),
        ("FN:Mr Tom Ash III", "Tom|Tom Ash|Mr Ash", "Mr|III"),
        (r"FN:Ash\, Tom\, PhD", "Tom|Tom Ash|Ash", "PhD"),
        ('FN:Tom "Red" Ash (work)', "Red|Tom Ash|Ash", "work"),
        ("FN:Tom Ash - Plumber", "Tom Ash|Ash", "Plumber"),
        ("N:Jr;Tom;Ash", "Tom Ash|Ash", "Jr"),
        ("N:Ash Jr.;Tom", "Tom Ash|Ash", "Jr."),
        ("N:Ash;Dr;Tom", "Tom|Tom Ash|Dr Ash", "Dr"),
        ("N:Ash;Tom|FN:Dr Tom Ash", "Dr Ash", "Dr"),
        ("N:Major;Junior|FN:Major Junior", "Major|Junior|Junior Major", ""),
        ("N:Ash;Tom;Lee", "Tom Lee|Tom Ash", "Lee"),
        ("FN:Anna\r\n de Wit|VERSION:2.1", "Anna de Wit|de Wit", ""),
        ("FN;ALTID=1:Оля Ким|FN;ALTID=1:Olya Kim", "Olya Kim|Kim|Оля Ким", ""),
        ("FN:李娜|N;ALTID=1:李;娜|N;ALTID=1:Li;Na", "Na Li|Li", ""),
        ("FN:Town Hall|KIND:location", "Town Hall", "Town|Hall"),
    ],
)
def test_compound_names_titles_and_suffixes(tmp_path, lines, said, not_said):
    fits, _ = reached(tmp_path, card(*lines.split("|")))
    assert [name for name in said.split("|") if not fits(name)] == []
    assert [name for name in not_said.split("|") if fits(name)] == []


def test_a_part_of_a_compound_name_makes_another_persons_name_ambiguous(tmp_path):
    match = Matcher(calling(tmp_path, card("N:Vidal Mora;Ana") + card("FN:Dr Ana Vidal") + card("N:Gil;Eva"))).match
    assert match("call Vidal").candidates == match("call Ana").candidates == ("Ana Vidal Mora", "Dr Ana Vidal")
    assert match("call Ana Mora").slots == {"contact": "Ana Vidal Mora"}
    optional = {own.text for own in read_names(tmp_path / "book.vcf", "contact") if own.is_optional}
    assert "Mora" in optional and not {"Vidal", "Ana Vidal", "Eva"} & optional


def test_the_preferred_name_in_latin_letters_is_the_value(tmp_path):
    fits, _ = reached(tmp_path, card("FN;PREF=1:王伟", "FN;PREF=3:David Wang", "FN;PREF=2:Wei Wang", version="4.0"))
    assert fits("David") == fits("Wang") == ["Wei Wang"]


@pytest.mark.parametrize(
    ("first", "second", "labels"),
    [
        ("TEL:+44 20 7946 0018", "TEL:+44 121 7946 0018", ["+44 20 7946 0018", "+44 121 7946 0018"]),
        ("TEL:030 5550123|TEL:0171 11", "TEL:030 5550123|TEL:0172 22", ["0171 11", "0172 22"]),
        ("TEL:tel:5550100;ext=1", "TEL:tel:5550100;ext=2", ["5550100;ext=1", "5550100;ext=2"]),
        ("EMAIL:a@mill.example", "EMAIL:b@farm.example", ["a@mill.example", "b@farm.example"]),
        ("ORG:Mill", "ORG:Farm|TEL:1", ["Mill", "Farm"]),
        ("TEL:+49 (0)30 5550123", "TEL:030/555 01 23", []),
        ("TEL:0033 6 12 34 56 78", "TEL:06.12.34.56.78", []),
    ],
)
def test_namesakes_are_kept_apart_or_merged_with_a_note(tmp_path, first, second, labels):
    fits, notes = reached(tmp_path, card("FN:Kim", *first.split("|")) + card("FN:Kim", *second.split("|")))
    assert fits("Kim") == (sorted(f"Kim ({label})" for label in labels) or ["Kim"])
    assert ["same person as at book.vcf:1" in note for note in notes] == [True] * (not labels)


@pytest.mark.parametrize(
    "titles",
    [
        "Vorname,Nachname,Tel. privat",
        "Prénom,Nom,Portable",
        "Nombre,Apellidos,Teléfono móvil",
        "Nome,Cognome,Cellulare",
        "First Name,Last Name,Cell",
    ],
)
def test_the_numbers_of_a_table_part_namesakes(tmp_path, titles):
    fits, _ = reached(tmp_path, f"{titles}\nLuc,Roy,0601\nLuc,Roy,0602\n", "a.csv")
    assert fits("Luc Roy") == ["Luc Roy (0601)", "Luc Roy (0602)"]


def test_a_table_of_names_and_numbers_has_whole_names_and_namesakes(tmp_path):
    fits, _ = reached(tmp_path, "Nom;Téléphone\nChez Paul;01\nChez Paul;02\n", "a.csv")
    assert fits("Chez Paul") == ["Chez Paul (01)", "Chez Paul (02)"] and not fits("Paul")


@pytest.mark.parametrize("joint", ["", " ", "\ufeff", "\x1a", "\r\n\r\n  ", "\r\n\0"])
def test_files_that_were_joined(tmp_path, joint):
    fits, notes = reached(tmp_path, joint.join(card(f"FN:{name}").strip() for name in ("Ann", "Bo", "Cy")))
    assert (fits("Ann"), fits("Bo"), fits("Cy"), notes) == (["Ann"], ["Bo"], ["Cy"], [])


def test_a_groups_members_are_read_and_what_is_left_out_is_noted(tmp_path):
    group = card("FN:Choir", card("N:Ash;Tom").strip(), "AGENT:", card("FN:Aide").strip(), version="2.1")
    fits, notes = reached(tmp_path, group + "FN:Lost\r\nEND:VCARD\r\n" + card("FN:Bo"))
    assert (fits("Choir"), fits("Tom"), fits("Bo"), fits("Aide")) == (["Choir"], ["Tom Ash"], ["Bo"], [])
    assert [note.split(": ")[0] for note in notes] == ["book.vcf:9", "book.vcf:14"]


@pytest.mark.parametrize(
    "lines",
    [
        ["FN:Zoë Ash", "ORG;CHARSET=UTF-8;QUOTED-PRINTABLE:=C3=A9=80"],
        ["FN:Zoë Ash", "NICKNAME;ENCODING=b:A"],
        ["FN:Zoë Ash", "TEL:555\x01"],
        ["FN;QUOTED-PRINTABLE:Z=C3=AB=FFe", "N:Ash;Zoë"],
        ["FN;CHARSET=UTF-8;QUOTED-PRINTABLE:Zo=C3=AB Ash=F0=9F"],
    ],
)
def test_one_bad_field_gets_a_note_and_drops_nobody(tmp_path, lines):
    fits, (note,) = reached(tmp_path, card(*lines))
    assert fits("Zoë") == ["Zoë Ash"] and note.startswith("book.vcf:1: its ")


@pytest.mark.parametrize("by_spelling", [False, True])
def test_a_full_device_may_leave_out_only_the_rarer_names_of_one_person(tmp_path, by_spelling):
    (tmp_path / "book.vcf").write_text(card("N:Hill Moss;Ann") + card("N:Hill;Tom"))
    grammar = write_grammar(tmp_path, "public <call> = call <contact>;")
    book = read_contacts(
        tmp_path / "book.vcf", Recognizer(grammar, reserve="contact")._compiled.tables, (), by_spelling
    )
    needed = [entry.name for entry, _ in book.entries[: book.needed]]
    assert needed.count("Hill") == 2 and {entry.name for entry, _ in book.entries} - {*needed} == {
        "Moss",
        "Ann Moss",
        "Ann Hill",
    }
