import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from num2words import num2words
from support import ROOT

from dashvox import DashvoxError
from dashvox.language.formfile import FOLDER, built_in_forms
from dashvox.language.forms import readings
from dashvox.language.lexicon import look_up, read_lexicon, reader_with
from dashvox.language.numerals import NUMERALS
from dashvox.language.spoken import spoken_words
from dashvox.language.words import Word

# Written: readings that it must have; after "!", one that it must not.
CASES = {
    "en": """
        Elm Rd: elm road ! elm r d
        St. Anne St: saint anne street ! street anne saint
        Dr. King Dr: doctor king drive ! drive king doctor
        Mt Hood Fwy: mount hood freeway
        350 W 42nd St: three fifty west forty second street | three hundred fifty west forty second street
        US-101 N: u s one oh one north | u s one hundred and one north
        Salem, OR: salem oregon
        Model S: model s ! model south
        Edward VII: edward the seventh | edward seven
        Rocky II: rocky two
        What I Am: what i am ! what one am
        Best of the 80s: best of the eighties
        1990's: nineteen nineties
        Jan Ter Horst: jan ter horst
        The CD Mix: the c d mix
        NASA: nasa | n a s a
        KQED FM: k q e d f m
        SVEN: sven
        SiriusXM: sirius x m
        AUX: ox | a u x
        U.S.A.: u s a
        Blink-182: blink one eighty two ! blink minus one eighty two
        -4.5°F: minus four point five degrees fahrenheit
        $20: twenty dollars ! dollars twenty
        1,200 ft: twelve hundred feet | one thousand two hundred feet
        .5 mi: point five miles
        6:05pm: six oh five p m
        No. 9: number nine
        No Doubt: no doubt ! number doubt
        007: oh oh seven | zero zero seven ! seven
        AT&T: a t and t
        2 1/2: two and a half
        Ke$ha & P!nk: kesha and pink
        A$AP Ferg: asap ferg
        US$5: u s five dollars
        George V Ave: george the fifth avenue
        July 4 Park: july fourth park
    """,
    "de": """
        Kölner Str. 5: kölner straße fünf
        Goethestr.: goethestraße | goethe straße
        Prof. Dr. Weiß: professor doktor weiß
        St. Pölten Hbf: sankt pölten hauptbahnhof
        Platz des 18. März: platz des achtzehnten märz
        Ludwig II.: ludwig der zweite
        USB: u s b ! usb
        Hits der 90er: hits der neunziger
        HR 3: h r drei
        hr1: h r eins ! herr eins
        hr-info: h r info
        rbb24: r b b vierundzwanzig
        Karl-V.-Platz: karl der fünfte platz
        18.05 Uhr: achtzehn uhr fünf ! achtzehn uhr fünf uhr
        1.500 m: fünfzehnhundert meter | tausend fünfhundert meter
        1 km: ein kilometer
        -2,5 °C: minus zwei komma fünf grad
        7:30: sieben uhr dreißig | halb acht
    """,
    "fr": """
        Bd St-Germain: boulevard saint germain
        M. Petit: monsieur petit
        Av. du 1er Mai: avenue du premier mai
        Paris XVIe: paris seizième
        3 000 m: trois mille mètres
        Louis XIV: louis quatorze
        Rue du 1 Mai: rue du premier mai
        Lycée Charles V Nord: lycée charles cinq nord
        20e arr.: vingtième arrondissement
        21h15: vingt et une heures quinze
        95 %: quatre vingt quinze pour cent
        2\u202f000 km: deux mille kilomètres
    """,
    "es": """
        Avda. Sta. Ana: avenida santa ana
        C/ Mayor, 21: calle mayor veintiuno
        Felipe VI: felipe sexto
        Alfonso X el Sabio: alfonso décimo el sabio
        Av. 1° de Mayo: avenida primero de mayo
        2da Avenida: segunda avenida
        500 Millas: quinientas millas
        3.ª planta: tercera planta
        21 km: veintiún kilómetros
        M-30: m treinta ! m menos treinta
    """,
    "it": """
        P.zza S. Marco: piazza san marco
        V.le XX Settembre: viale venti settembre
        Dott.ssa Neri: dottoressa neri
        Umberto I: umberto primo
        1º Maggio: primo maggio
        Largo 2° Reggimento: largo secondo reggimento
        21°: ventuno gradi
        Corso X Giornate: corso dieci giornate
        Via I Maggio: via primo maggio
        Via XL Martiri: via quaranta martiri
        Via V. Veneto: via v veneto ! via cinque veneto
        RTL 102.5: r t l cento due punto cinque
    """,
}


def said(text, language):
    return [" ".join(way) for way in readings(text, language)]


def phones(text, language="en", user=None):
    return look_up([Word(text, language)], user or {}).pronunciations[Word(text, language)]


@pytest.mark.parametrize("language", CASES)
def test_text_is_read_as_people_say_it(language):
    for line in CASES[language].strip().split("\n"):
        written, _, rest = line.strip().partition(": ")
        right, _, wrong = rest.partition(" ! ")
        ways = said(written, language)
        assert set(right.split(" | ")) <= set(ways) and wrong not in ways, ways


@pytest.mark.parametrize("change", [str.lower, str.upper, str.title, lambda text: unicodedata.normalize("NFD", text)])
def test_case_and_unicode_form_lose_no_reading(change):
    for language, text in (("en", "Mt. Elm Blvd"), ("en", "Henry VIII"), ("de", "Münchner Str."), ("de", "USB")):
        assert said(text, language)[0] in said(change(text), language)


def test_plain_words_have_one_reading():
    for language, text in {"en": "turn it on or off in a minute", "de": "so ist es am see", "fr": "il me va"}.items():
        assert said(text, language) == [text]
        assert [said(word, language) for word in text.split()] == [[word] for word in text.split()]
    assert said("♥ …", "en") == []


@pytest.mark.parametrize("language", NUMERALS)
def test_numbers_are_spelled_as_num2words_spells_them(language):
    def sound(text):
        """Without what is not heard, and without num2words' slips: dicotto, quadragésimo, quatre-vingtsième."""
        text = "".join(spoken_words(text.replace("cents", "cent").replace("vingts", "vingt")))
        return text.replace("tré", "tre").replace("dicott", "diciott").replace("quadrag", "cuadrag")

    for number in [*range(2100), *range(2100, 21_000, 37), 999_999, 2_000_000]:
        assert sound(num2words(number, lang=language)) in map(sound, said(str(number), language))
    for number in range(1, 101):
        assert sound(num2words(number, lang=language, to="ordinal")) in map(sound, NUMERALS[language].ordinals(number))


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.text("0019.,:-+$%/ hstIVXeº°²٣'İſ\u0301\u00a0", max_size=14) | st.text(max_size=8),
    st.sampled_from([*NUMERALS, "tr"]),
)
def test_any_text_gives_words_or_nothing(text, language):
    assert all(way and all(word.strip() for word in way) for way in readings(text, language))


def test_every_line_of_the_built_in_files_is_a_form():
    for path in FOLDER.iterdir():
        lines = [line for line in path.read_text("utf-8").splitlines() if line and not line.startswith("# ")]
        signs = [form for form in built_in_forms(path.stem) if form.written == "#"]
        assert len(built_in_forms(path.stem)) == len(lines) + len(signs) and signs


def test_a_word_is_pronounced_in_all_its_readings():
    assert phones("Elm Rd") == phones("elm road")
    assert set(phones("-5")) == {*phones("minus five"), *phones("negative five")}
    assert phones("W.A.B.C.")[0] in phones("WABC")
    assert phones("USA") == [("Y", "UW", "EH", "S", "EY")]
    assert phones("Bonner Str.", "de") == phones("Bonner Straße", "de")


@pytest.mark.parametrize(
    ("text", "language", "sound"),
    [("Łeba", "pl", "w"), ("česky", "cs", "tʃ"), ("Işık", "tr", "ɯ"), ("दिल्ली", "hi", "i")],
)
def test_letters_with_marks_reach_their_own_voice_whole(text, language, sound):
    assert sound in phones(text, language)[0]


def lexicon(folder, text, encoding="utf-8"):
    (folder / "own.txt").write_bytes(text.encode(encoding))
    return read_lexicon(folder / "own.txt")


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_lexicon_extends_and_overrides_the_forms(tmp_path, encoding, end):
    lines = [
        "# ours",
        "Gdn=garden",
        "RD = Ride | röad (After a word)  # why not",
        "Rolls Co = rolls",
        "aux AO K S",
        "r2 AA R T UW",
    ]
    user = lexicon(tmp_path, end.join(lines), encoding)
    reader = reader_with("en", user)
    assert reader.readings("Rose Gdn Rd") == [("rose", "garden", "ride"), ("rose", "garden", "röad")]
    assert reader.readings("Rd 5") == [("road", "five")]
    assert reader.readings("Rolls  Co") == [("rolls",)]
    assert phones("AUX 2 R2", user=user) == [("AO", "K", "S", "T", "UW", "AA", "R", "T", "UW")]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Rd =", "lacks words"),
        ("Rd = road |", "lacks words"),
        ("Rd = road (last)", "'last' is no position"),
        ("Rd = road (street", "is no spoken form"),
    ],
)
def test_a_bad_form_is_named(tmp_path, line, message):
    with pytest.raises(DashvoxError, match=f"own.txt:2: .*{message}"):
        lexicon(tmp_path, f"fan F AE N\n{line}\n")


def test_the_manuals_forms_work(tmp_path):
    page = (ROOT / "docs" / "spoken-forms.md").read_text("utf-8")
    reader = reader_with("en", lexicon(tmp_path, page.split("```text\n")[1].split("```")[0]))
    assert reader.readings("KXT Gdn Stn")[0] == ("k", "x", "t", "garden", "station")
