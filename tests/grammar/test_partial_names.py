import pytest
from support import SEVEN_OF_CLUBS, dashvox, json_lines, write_grammar

CITIES = """Freiburg im Breisgau
Halle (Saale)
Halle
Frankfurt am Main
Frankfurt (Oder)
Bad Homburg vor der Höhe
Bad Essen
Essen
Berlin
Berlin Köpenick
Garmisch-Partenkirchen
"""
FOUND = {
    "Freiburg": "Freiburg im Breisgau",
    "Freiburg im Breisgau": "Freiburg im Breisgau",
    "Halle": ["Halle", "Halle (Saale)"],
    "Halle Saale": "Halle (Saale)",
    "Frankfurt": ["Frankfurt am Main", "Frankfurt (Oder)"],
    "Bad Homburg": "Bad Homburg vor der Höhe",
    "Homburg": "Bad Homburg vor der Höhe",
    "Essen": "Essen",
    "Berlin": "Berlin",
    "Garmisch": "Garmisch-Partenkirchen",
    "Bad": None,
    "Freiburg im": None,
    "Breisgau": None,
}


def test_a_part_finds_its_name_or_several(tmp_path):
    (tmp_path / "cities.txt").write_text(CITIES)
    grammar = write_grammar(tmp_path, "public <go> = nach <city>;", locale="de")
    command = (
        "parse",
        "-g",
        grammar,
        "--list",
        f"city={tmp_path / 'cities.txt'}",
        "--json",
        *(f"nach {own}" for own in FOUND),
    )
    found = json_lines(dashvox(*command, "--partial-names", "city"))
    assert {
        said: own["slots"]["city"] if own["accepted"] else own.get("candidates")
        for said, own in zip(FOUND, found, strict=True)
    } == FOUND
    assert not json_lines(dashvox(*command))[0]["accepted"]


@pytest.mark.parametrize("on_device", [False, True])
def test_a_part_is_heard(tmp_path, on_device):
    (tmp_path / "ranks.txt").write_text("Seven upon Tyne\nTen Oaks\n")
    grammar, names = write_grammar(tmp_path, "public <a> = <rank> of clubs;"), f"rank={tmp_path / 'ranks.txt'}"
    command = "recognize", "-g", grammar, "--list", names, "--partial-names", "rank"
    if on_device:
        dashvox("build", "-g", grammar, "--reserve", "rank", "--partial-names", "rank", "-o", tmp_path / "out")
        command = "simulate", tmp_path / "out", "--fill", names
    (result,) = json_lines(dashvox(*command, SEVEN_OF_CLUBS, "--json"))
    assert (result["accepted"], result["text"], result["slots"]) == (
        True,
        "Seven of clubs",
        {"rank": "Seven upon Tyne"},
    )
