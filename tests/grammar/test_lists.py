import pytest
from grammar.sentences import meanings, paths
from support import write_grammar

from dashvox import DashvoxError
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.phonebooks.lists import read_names


def saved(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    return folder / name


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "Köln\n\nWashington, D.C.\n"),
        ("a.txt", "city\nKöln\nWashington, D.C."),
        ("a.csv", 'Köln\n"Washington, D.C."\n'),
        ("a.csv", 'population,Name\n1,Köln\n,\n2,"Washington, D.C."\n'),
        ("a.csv", "Our cities;\n;\nName;Country\nKöln;DE\nWashington, D.C.;US\n"),
        ("a.csv", "sep=;\nKöln;de\nWashington, D.C.;en\n"),
        ("a.tsv", "city\tlanguage\nKöln\tde-DE\nWashington, D.C.\t\n"),
    ],
)
def test_lists_as_people_save_them(tmp_path, name, text):
    assert [entry.text for entry in read_names(saved(tmp_path, name, text), "city")] == ["Köln", "Washington, D.C."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,language\nKöln,German\n", ":2: 'German' is no language"),
        ("name,weight\nKöln,much\n", ":2: 'much' is no weight"),
        ("name;weight\nKöln;1.200\n", ":2: the weight '1.200' can be read two ways; write 1200 or 1.2000"),
        ("name,value\n,7\n", ":2: has no name"),
        ("name,value\nKöln,1\nWashington, D.C.,2\n", ":3: has more cells"),
        ('name,value\n"Köln,7\nBonn,8\n', ":2: is not valid CSV"),
        ("name,value\n", "holds no names"),
    ],
)
def test_bad_rows_are_named(tmp_path, text, message):
    with pytest.raises(DashvoxError, match=message):
        read_names(saved(tmp_path, "a.csv", text), "city")


def test_a_list_fills_its_rule_with_values_weights_and_languages(tmp_path):
    cities = saved(tmp_path, "a.csv", "name,language,value,weight\nLe Mans,fr,72,1\nBath,,,4\nNowhere,,,0\n")
    path = write_grammar(tmp_path, "public <go> = to <city> | from <city> {start}; <city> = replaced;")
    grammar = load_grammar(path, {"city": cities})
    assert meanings(grammar.words) == {
        "to Le Mans": ("go", {"city": "72"}),
        "to Bath": ("go", {"city": "Bath"}),
        "from Le Mans": ("go", {"start": "72"}),
        "from Bath": ("go", {"start": "Bath"}),
    }
    costs = {words: cost for words, _, cost in paths(grammar.words, 2)}
    assert costs["to", "Le Mans"] - costs["to", "Bath"] == pytest.approx(1.386, abs=0.001)
    assert grammar.languages() == {"en", "fr"}


def test_a_list_that_nothing_uses_is_refused(tmp_path):
    with pytest.raises(DashvoxError, match="uses no rule <city>"):
        load_grammar(write_grammar(tmp_path, "public <a> = x;"), {"city": saved(tmp_path, "a.txt", "Bath")})


@pytest.mark.parametrize(
    ("name", "page"), [("Ян", 1251), ("Оля", 1251), ("Пётр", 1251), ("Ζωή", 1253), ("Dvořák", 1250), ("Łucja", 1250)]
)
def test_another_code_page_is_named(tmp_path, name, page):
    (tmp_path / "a.txt").write_bytes(f"Paris\r\n{name}\r\n".encode(f"cp{page}"))
    with pytest.raises(DashvoxError, match=rf"a\.txt:2: .*Windows-{page} \('{name}'\)"):
        read_names(tmp_path / "a.txt", "city")


def test_western_words_of_few_plain_letters_are_read(tmp_path):
    names = ["Çà et là", "Å", "Où", "Forlì", "Größe", "Sääksmäki", "1º ¿Qué?", "Ærø"]
    (tmp_path / "a.txt").write_bytes("\n".join(names).encode("cp1252"))
    assert [name.text for name in read_names(tmp_path / "a.txt", "city")] == names


def test_a_column_with_the_slots_name_is_a_plain_list(tmp_path):
    path = saved(tmp_path, "a.csv", "Surname,First Name\nRoe,Ann\n")
    assert [name.text for name in read_names(path, "surname")] == ["Roe"]
