"""The libraries of numbers and times, against num2words and against what people say."""

import re
from functools import cache

import pytest
from grammar.sentences import meanings
from num2words import num2words
from support import write_grammar

from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
from dashvox.language.forms import readings

LANGUAGES = "en", "de", "fr", "es", "it"
SAID = {
    "en": {
        "number": "ninety eight point nine=98.9; a hundred and one=101; two thousand and five=2005; eight eighty=880;"
        "one oh one point one=101.1; fifteen hundred=1500; ten ten=1010; nineteen oh five=1905; point five=0.5;"
        "twenty one and a half=21.5; two and three quarters=2.75; minus five=; twenty one and=",
        "digits": "oh zero seven one=0071; double five triple oh=55000",
        "signed": "minus five=-5; plus two=2; negative one point five=-1.5; seven=7",
        "percent": "fifty percent=50; a hundred per cent=100; a hundred and one percent=",
        "phone_number": "one eight hundred five five five oh one nine nine=18005550199; nine one one=911; five=;"
        "plus four four double seven=+4477; five five five twelve thirty four=5551234; nine eleven=911; five five=;"
        "two one two five thousand=2125000; four hundred and five sixty=40560; two twenty five hundred=22500;"
        "sixty six=66; sixty six thirty three=6633",
        "time": "seven=07:00; seven oh five p m=19:05; half past six in the evening=18:30; twelve fifteen am=00:15;"
        "quarter to one=12:45; ten to one in the morning=00:50; a quarter to eight pm=19:45; twelve pm=12:00;"
        "noon=12:00; five to midnight=23:55; eighteen hundred=18:00; twenty one ten=21:10; seven sixty=;"
        "nine tonight=21:00; two thirty at night=02:30; twelve at night=00:00; twelve noon=12:00; 7.15 pm=19:15;"
        "twenty minutes past four this afternoon=16:20; five minutes to twelve at night=23:55; ten midnight=",
        "exact_time": "seven minutes past six=06:07; a minute to midnight=23:59; ten past six pm=18:10",
        "duration": "ninety seconds=PT90S; an hour and a half=PT1H30M; two and a half hours=PT2H30M;"
        "half an hour=PT30M; one hour five minutes=PT1H5M; a minute and ten seconds=PT1M10S;"
        "half a minute=PT30S; four and a half minutes=PT4M30S; a minute and a half=PT1M30S; a quarter hour=PT15M;"
        "an hour and a quarter=PT1H15M; two and three quarter hours=PT2H45M; 1.5 hours=PT1H30M",
    },
    "de": {
        "number": "achtundneunzig komma neun=98.9; hundert eins=101; tausenddreihundertelf=1311; anderthalb=1.5;"
        "fünfzehnhundert=1500; einundzwanzigeinhalb=21.5; neunzehnhundertvierundachtzig=1984",
        "signed": "minus drei=-3",
        "percent": "ein Prozent=1; hundert Prozent=100",
        "phone_number": "null achthundert drei drei null=0800330; eins eins zwo=112;"
        "plus neunundvierzig acht zehn=+49810",
        "time": "halb acht=07:30; halb eins=12:30; ein Uhr fünf=01:05; Viertel vor acht abends=19:45;"
        "neunzehn Uhr dreißig=19:30; fünf vor halb drei nachmittags=14:25; null Uhr=00:00; dreiviertel zwölf=11:45;"
        "ein Uhr mittags=13:00; zehn Uhr nachts=22:00; drei Uhr nachts=03:00; zwölf Uhr nachts=00:00; 6.05 Uhr=06:05;"
        "halb eins nachts=00:30; halb zwölf mittags=11:30; viertel neun=08:15; zehn vor halb acht=07:20;"
        "20:15 Uhr abends=20:15; zehn Minuten nach acht heute Abend=20:10; 24:00 Uhr=00:00; acht Uhr mittags=",
        "exact_time": "drei Minuten vor eins=12:57; zwölf Minuten nach Mitternacht=00:12",
        "duration": "einer halben Stunde=PT30M; anderthalb Stunden=PT1H30M; eine Stunde und zehn Minuten=PT1H10M;"
        "einer halben Minute=PT30S; anderthalb Minuten=PT1M30S; dreieinhalb Minuten=PT3M30S;"
        "eineinviertel Stunden=PT1H15M",
    },
    "fr": {
        "number": "quatre-vingt-dix-huit virgule neuf=98.9; cent un=101; soixante et onze=71; quinze cents=1500;"
        "vingt et un et demi=21.5",
        "signed": "moins trois=-3",
        "percent": "quatre-vingts pour cent=80; cent pour cent=100",
        "phone_number": "zéro six douze trente-quatre cinquante-six soixante-dix-huit=0612345678;"
        "zéro un soixante-dix dix-huit quatre-vingt-dix vingt=0170189020",
        "time": "sept heures et demie=07:30; huit heures moins le quart du soir=19:45; midi moins dix=11:50;"
        "vingt et une heures cinq=21:05; minuit=00:00; une heure de l'après-midi=13:00;"
        "neuf heures ce soir=21:00; deux heures de la nuit=02:00; vingt heures moins trois=19:57; 7 h 45=07:45",
        "duration": "une demi-heure=PT30M; une heure trente=PT1H30M; deux heures et quart=PT2H15M; dix minutes=PT10M;"
        "une demi-minute=PT30S; trois minutes et demie=PT3M30S; une heure trois quarts=PT1H45M",
    },
    "es": {
        "number": "noventa y ocho coma nueve=98.9; ciento uno=101; cien=100; veintiuno y medio=21.5;"
        "doscientos treinta y un mil=231000; veinte con cinco=20.5",
        "signed": "menos tres=-3",
        "percent": "cien por cien=100; veintiún por ciento=21",
        "phone_number": "seiscientos cinco doce treinta y cuatro cincuenta=605123450; uno uno dos=112",
        "time": "siete y media=07:30; ocho menos cuarto de la tarde=19:45; diez de la noche=22:00; una y cinco=01:05;"
        "diecinueve treinta=19:30; nueve menos diez de la noche=20:50; doce de la noche=00:00; dos de la noche=02:00;"
        "una del mediodía=13:00; un cuarto para las ocho=07:45; 21.15 h=21:15; veinte horas=20:00",
        "duration": "media hora=PT30M; dos horas y cuarto=PT2H15M; un minuto=PT1M; medio minuto=PT30S;"
        "minuto y medio=PT1M30S; hora y cuarto=PT1H15M",
    },
    "it": {
        "number": "novantotto virgola nove=98.9; cento uno=101; duemilacinque=2005; ventuno e mezzo=21.5",
        "signed": "meno tre=-3",
        "percent": "cinquanta per cento=50",
        "phone_number": "trecentotrentotto dodici doppio zero=3381200; uno uno due=112",
        "time": "sette e mezza=07:30; otto meno un quarto di sera=19:45; mezzogiorno e dieci=12:10; ventuno=21:00;"
        "undici di notte=23:00; tre di notte=03:00; un quarto alle otto=07:45; dieci all'una=12:50; 18.45=18:45",
        "duration": "mezz'ora=PT30M; un'ora e mezza=PT1H30M; un minuto e venti secondi=PT1M20S;"
        "mezzo minuto=PT30S; due minuti e mezzo=PT2M30S; un'ora e tre quarti=PT1H45M",
    },
}


def load(folder, language, rules):
    imports = f"import <dashvox.numbers_{language}.*>; import <dashvox.times_{language}.*>;"
    return load_grammar(write_grammar(folder, imports + rules, locale=language))


@pytest.fixture(scope="module")
def value(tmp_path_factory):
    """What a rule yields for a text; "" if it rejects it."""

    @cache
    def matcher(language, rule):
        return Matcher(load(tmp_path_factory.mktemp("numbers"), language, f"public <say> = <{rule}> {{n}};"))

    def of(language, rule, text):
        match = matcher(language, rule).match(text)
        assert not match.alternatives, text
        return match.slots.get("n", "")

    return of


def spelled(number, language, **options):
    """num2words 0.5.14 drops a letter of the Italian 18 within a longer number."""
    return num2words(number, lang=language, **options).replace("dicott", "diciott")


@pytest.mark.parametrize("language", LANGUAGES)
def test_numbers_as_people_say_them(value, language):
    for rule, cases in SAID[language].items():
        expected = dict(case.strip().split("=") for case in cases.split(";"))
        assert {text: value(language, rule, text) for text in expected} == expected


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_half_of_a_cardinal_takes_every_value(value, language):
    for number in [*range(1000), *(1000 * half + half * 7 % 1000 for half in range(1, 1000))]:
        assert value(language, "cardinal", spelled(number, language)) == str(number)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_ordinal_and_per_cent(value, language):
    for number in range(1, 32):
        assert value(language, "ordinal", spelled(number, language, to="ordinal")) == str(number)
    sign = " ".join(readings("%", language)[0])
    for number in range(120):
        assert value(language, "percent", f"{spelled(number, language)} {sign}") == str(number) * (number <= 100)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_minute_of_every_hour(value, language):
    frame = {"en": "{} {}", "de": "{} Uhr {}", "fr": "{} heures {}", "es": "{} y {}", "it": "{} e {}"}[language]
    for minute in range(1, 60):
        for hour in {0, *range(2 + minute % 4, 24, 4)}:
            said = "oh " * (language == "en" and minute < 10) + spelled(minute, language)
            assert value(language, "time", frame.format(spelled(hour, language), said)) == f"{hour:02}:{minute:02}"


@pytest.mark.parametrize("language", LANGUAGES)
def test_what_a_text_is_read_as_the_library_reads_back(value, language):
    """The two are written apart."""
    for number in [*range(0, 2100, 7), 21_000, 101_001]:
        ways = [" ".join(way) for way in readings(f"{number:,}" if language == "en" else str(number), language)]
        assert {value(language, "cardinal", way) for way in ways} - {""} == {str(number)}
    for hour in range(1, 12):
        for minute in ("00", "05", "15", "30", "45"):
            ways = [" ".join(way) for way in readings(f"{hour}:{minute}", language)]
            assert {value(language, "time", way) for way in ways} == {f"{hour:02}:{minute}"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_below_a_thousand_means_just_that(tmp_path, language):
    found = meanings(load(tmp_path, language, "public <say> = <below1000> {n};").words, 6)
    assert {slots["n"] for _, slots in found.values()} == set(map(str, range(1000)))


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_time_is_malformed(tmp_path, language):
    found = meanings(load(tmp_path, language, "public <say> = <time> {n};").words, 9)
    assert [
        text for text, (_, slots) in found.items() if not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d", slots["n"])
    ] == []


@pytest.mark.parametrize(("language", "frame"), [("en", "{} minutes {} six"), ("de", "{} Minuten {} sechs")])
def test_every_count_of_minutes_around_an_hour(value, language, frame):
    for count in range(2, 30):
        said = [
            frame.format(spelled(count, language), word)
            for word in {"en": ("past", "to"), "de": ("nach", "vor")}[language]
        ]
        assert [value(language, "exact_time", text) for text in said] == [f"06:{count:02}", f"05:{60 - count}"]


def test_looser_forms_take_no_sentence_from_a_plainer_reading(tmp_path):
    rules = "public <a> = <number> {first} [<number> {second}] [and a half {more}];"
    matcher = Matcher(load(tmp_path, "en", rules))
    for text, slots in {
        "eight eighty": {"first": "8", "second": "80"},
        "ten fifteen": {"first": "10", "second": "15"},
        "two and a half": {"first": "2", "more": "half"},
    }.items():
        assert (matcher.match(text).slots, matcher.match(text).alternatives) == (slots, ())


@pytest.mark.slow
@pytest.mark.parametrize("language", LANGUAGES)
def test_cardinals_throughout_their_range(value, language):
    for number in [*range(1000, 3000), *range(3000, 1_000_000, 97)]:
        assert value(language, "cardinal", spelled(number, language)) == str(number)
