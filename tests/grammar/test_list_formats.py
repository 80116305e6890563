"""Playlists, workbooks, rows that are no names, legacy encodings, and lists that are too long."""

import tracemalloc

import openpyxl
import pytest
from support import write_grammar

from dashvox import DashvoxError
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
from dashvox.grammar.phonebooks import screening
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.grammar.phonebooks.names import sayable


def read(path, contents=None, slot="city"):
    """The names, and the notes without the file's name."""
    if contents is not None:
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    names, notes = sayable(read_names(path, slot), "en")
    return [name.text for name in names], [note.removeprefix(f"{path}:") for note in notes]


@pytest.mark.parametrize(
    ("name", "text", "titles"),
    [
        ("a.m3u", "#EXTM3U\n#EXTINF:9,Abba - SOS\nAbba/01 SOS.mp3\n", ["Abba - SOS", "SOS"]),
        ("a.txt", "#EXTM3U\r#EXTINF:9,Waterloo - Abba\r/Abba/02 Waterloo.m4a\r", ["Waterloo - Abba", "Waterloo"]),
        ("a.m3u8", '#EXTINF:-1 group="a,b",Jazz FM - London\nhttp://radio.example/1\n', ["Jazz FM - London"]),
        ("a.m3u", "#EXTINF:9,Help - Remastered 2009\n1.mp3\n", ["Help - Remastered 2009"]),
        ("a.m3u", "C:\\Music\\09 Help.mp3\n# old\n10 Mr._Moon.flac\n", ["Help", "Mr. Moon"]),
        ("a.m3u", "99 Luftballons.mp3\nfile:///x/3.%20Caf%C3%A9.ogg\n", ["99 Luftballons", "Café"]),
        ("a.pls", "[playlist]\nTitle1=Help\nFile1=a.mp3\nLength1=3\nFile2=b/Rain.mp3\nVersion=2\n", ["Help", "Rain"]),
    ],
)
def test_a_playlist_gives_its_titles(tmp_path, name, text, titles):
    assert read(tmp_path / name, text, "song") == (titles, [])


def test_a_song_of_two_artists_is_ambiguous_and_a_stream_needs_a_title(tmp_path):
    (tmp_path / "a.m3u").write_text("Ann - Rain.mp3\nBo - Rain.mp3\nBo - Sun.mp3\nhttp://radio.example/live\n")
    grammar = load_grammar(write_grammar(tmp_path, "public <a> = play <song>;"), {"song": tmp_path / "a.m3u"})
    match = Matcher(grammar).match
    assert match("play rain").candidates == ("Ann - Rain", "Bo - Rain")
    assert (match("play sun").slots, match("play ann rain").slots) == ({"song": "Bo - Sun"}, {"song": "Ann - Rain"})
    assert grammar.warnings == [f"{tmp_path / 'a.m3u'}:4: skipped: 'http://radio.example/live' has no title"]


@pytest.mark.parametrize(
    ("contents", "kind"),
    [
        ('["Bath", "York"]', "JSON"),
        ('{\n "cities": []}'.encode("utf-16"), "JSON"),
        ("{\\rtf1\\ansi Bath\\par}", "RTF"),
        ("\ufeff<?xml version='1.0'?><playlist/>", "XML"),
        ("<!DOCTYPE html><p>Bath", "HTML"),
        ("dn: cn=Ann\ncn: Ann\n", "LDIF"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "XLS"),
        (b"PK\3\4" + bytes(26) + b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet", "OpenDocument"),
        ("#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n1.ts\n", "HLS"),
        ("My book\nBEGIN:VCARD\nFN:Ann\nEND:VCARD\n", "BEGIN:VCARD"),
    ],
)
def test_other_formats_are_refused_by_name(tmp_path, contents, kind):
    with pytest.raises(DashvoxError, match=kind):
        read(tmp_path / "a.txt", contents)


def test_names_that_only_look_like_another_format_are_read(tmp_path):
    for name in "[Untitled]", "#9 Dream", "Total", "Kansas City", "{Awayland}":
        assert read(tmp_path / "a.txt", f"{name}\nBath\n") == ([name, "Bath"], [])
    assert read(tmp_path / "a.csv", "Bath,en,,town\nYork,,,town\n") == (["Bath", "York"], [])


@pytest.mark.parametrize(
    ("name", "text", "names", "note"),
    [
        ("a.csv", "Cities\nBath\n", ["Bath"], "1: 'Cities' was taken for the title"),
        ("a.txt", "Städte:\nBath\n", ["Bath"], "1: 'Städte:' was taken for the title"),
        ("a.csv", "Villes\nBath;en\n", ["Bath"], "1: 'Villes' was taken for the title"),
        ("a.csv", "Export\nN.;Città;Abitanti\n1;Bath;9\n", ["Bath"], "2: 'Città' was taken for the title"),
        ("a.txt", "Mis ciudades\nBath\n", ["Mis ciudades", "Bath"], "1: 'Mis ciudades' was read as a name"),
        ("a.csv", "York\nName\nBath\n", ["Bath"], "1: skipped: 'York' stands above the title row"),
        ("a.txt", "Station\nBath\n", ["Station", "Bath"], "1: 'Station' was read as a name"),
        ("a.txt", "# mine\nBath\n", ["Bath"], "1: skipped: '# mine' is a comment"),
        ("a.csv", "name,value\nBath,1\n// a, b, c\n", ["Bath"], "3: skipped: '// a' is a comment"),
        ("a.txt", "Bath\n#old\n", ["Bath", "#old"], "2: '#old' was read as a name; remove the row if it is a comment"),
        ("a.txt", "Bath\nTotal\n", ["Bath", "Total"], "2: 'Total' was read as a name; remove the row if it is a total"),
        ("a.csv", "name;weight\nBath;2\nSumme:;2\n", ["Bath", "Summe:"], "3: 'Summe:' was read as a name"),
        ("a.csv", "id,name\n1,Bath\nTotale,\n", ["Bath"], "3: skipped: this row is a total"),
        ("a.csv", "Bath\n#REF!\n", ["Bath"], "2: skipped: '#REF!' is the error"),
    ],
)
def test_rows_that_may_be_no_names_get_a_note(tmp_path, name, text, names, note):
    found, (given,) = read(tmp_path / name, text)
    assert found == names and given.startswith(note)


@pytest.mark.parametrize(
    ("encoding", "title", "names"),
    [
        ("mac_roman", "Mac Roman", "Köln Zürich Orléans Genève Nîmes Málaga León Coruña Almería Forlì Cantù Gießen"),
        ("cp850", "code page 850", "Köln Zürich Orléans Genève Nîmes Coruña León Forlì"),
        ("cp1254", "Windows-1254", "İzmir Eskişehir Aydın Muğla"),
        ("cp1250", "Windows-1250", "Győr Plzeň České Łódź Poznańska Timişoara"),
        ("cp1257", "Windows-1257", "Šiauliai Panevėžys"),
    ],
)
def test_a_legacy_encoding_is_named(tmp_path, encoding, title, names):
    def message(name):
        try:
            return "".join(read(tmp_path / "a.txt", f"Bath\n{name}\n".encode(encoding))[1])
        except DashvoxError as error:
            return str(error)

    assert [name for name in names.split() if f"{title} ('{name}')" not in message(name)] == []


def test_western_text_gets_no_note(tmp_path):
    names = ["L’Haÿ", "O’Neil’s", "aujourd’hui", "Œuvre", "São João", "Köln–Bonn", "¡Olé!", "Ève", "Niccolò", "„Ja“"]
    assert read(tmp_path / "a.txt", "\n".join(names).encode("cp1252")) == (names, [])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_read_like_a_table(tmp_path):
    rows = [[None, "Our stations"], [], [None, "Name", "Weight"], [None, "Köln\n1", 1.125], [None, 101.1, 2], [None, 7]]
    names = read_names(workbook(tmp_path / "a.xlsx", first=rows), "city")
    assert [(name.text, name.weight, name.place[-1]) for name in names] == [
        ("Köln 1", 1.125, "4"),
        ("101.1", 2, "5"),
        ("7", 1, "6"),
    ]
    assert read(workbook(tmp_path / "b", a=[["Vorname", "Nachname"], ["Eva", "Roth"]]))[0] == [
        "Eva Roth",
        "Eva",
        "Roth",
    ]


def test_the_sheet_with_the_slots_name_is_chosen_and_damage_is_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", other=[["York"]], City=[["Bath"]])
    assert read(path) == (["Bath"], [" only the sheet 'City' was read; to read another, title it 'city'"])
    with pytest.raises(DashvoxError, match="is a damaged workbook"):
        read(path, path.read_bytes()[:900])


@pytest.mark.parametrize(
    ("name", "entry", "encoding"),
    [
        ("a.txt", "Bath\r", "utf-8"),
        ("a.csv", '"Bath",en\r\n', "utf-16"),
        ("a.m3u", "#EXTINF:1,Help\na.mp3\n", "utf-8"),
        ("a.vcf", "BEGIN:VCARD\nFN:Ann\nEND:VCARD", "utf-8"),
    ],
)
def test_a_list_past_the_limit_is_refused_before_it_is_held(tmp_path, monkeypatch, name, entry, encoding):
    monkeypatch.setattr("dashvox.files.textfile._MAPPED_BYTES", 10)
    monkeypatch.setattr(screening, "MOST_ROWS", 1000)
    (tmp_path / name).write_bytes((entry * 300_000).encode(encoding))
    tracemalloc.start()
    try:
        with pytest.raises(DashvoxError, match="holds more than 100,000 names"):
            read(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_only_entries_count_toward_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(screening, "MOST_ROWS", 3)
    assert read(tmp_path / "a.csv", 'name,notes\nBath,"a\nb\nc\nd"\n,\n,\n\nYork,\n')[0] == ["Bath", "York"]
    with pytest.raises(DashvoxError, match="holds more than"):
        read(workbook(tmp_path / "a.xlsx", first=[["Bath", 1]] * 4))
