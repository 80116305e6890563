"""Regional and gendered numbers, against CLDR's rules, and what a header's region changes."""

import pytest
from support import write_grammar
from unicode_rbnf import RbnfEngine

from dashvox import Recognizer
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
from dashvox.language.dialects import dialect_of
from dashvox.language.forms import readings
from dashvox.language.words import Word

# By locale: CLDR's rule sets for cardinals, and for ordinals.
RULE_SETS = {
    "en-US": ("numbering cardinal cardinal-verbose", "ordinal"),
    "de-DE": (
        "numbering cardinal-masculine cardinal-feminine cardinal-n cardinal-r cardinal-m",
        "ordinal ordinal-n ordinal-r ordinal-s",
    ),
    "fr-FR": ("cardinal-masculine cardinal-feminine", "ordinal-masculine ordinal-feminine"),
    "fr-BE": ("cardinal-masculine cardinal-feminine", ""),
    "fr-CH": ("cardinal-masculine cardinal-feminine", ""),
    "es-ES": (
        "numbering cardinal-masculine cardinal-feminine",
        "ordinal-masculine ordinal-feminine ordinal-masculine-adjective",
    ),
    "it-IT": ("numbering cardinal-masculine cardinal-feminine", "ordinal-masculine ordinal-feminine"),
}
NUMBERS = [*range(122), *range(171, 1000, 53), 200, 281, 300, 1000, 1001, 2080, 21_000, 71_091, 301_501, 999_999]


def matcher(folder, locale, rules, **lists):
    imports = "".join(f"import <dashvox.{name}_{locale[:2]}.*>;" for name in ("numbers", "times"))
    return Matcher(load_grammar(write_grammar(folder, imports + rules, locale=locale), lists))


def cldr(locale, rule_sets, numbers):
    engine = RbnfEngine.for_language(locale.replace("-", "_") if locale in ("fr-BE", "fr-CH") else locale[:2])
    for name in rule_sets.split():
        for number in numbers:
            yield number, engine.format_number(number, ruleset_names=[f"spellout-{name}"]).text.replace("\xad", "")


@pytest.mark.parametrize("locale", RULE_SETS)
def test_the_library_takes_cldrs_numbers(tmp_path, locale):
    typed = matcher(tmp_path, locale, "public <a> = x <cardinal> {n} | y <ordinal> {n};")
    for word, rule_sets, numbers in zip("xy", RULE_SETS[locale], (NUMBERS, range(1, 32)), strict=True):
        said = {text: str(number) for number, text in cldr(locale, rule_sets, numbers)}
        assert {text: n for text, n in said.items() if typed.match(f"{word} {text}").slots != {"n": n}} == {}


@pytest.mark.parametrize("locale", ["fr-BE", "fr-CH"])
def test_figures_are_read_as_in_the_region(locale):
    for number, text in cldr(locale, "cardinal-masculine", [*range(60, 100), 175, 390]):
        assert readings(str(number), locale)[0] == tuple(text.replace("-", " ").replace("cents", "cent").split())


@pytest.mark.parametrize(
    ("locale", "other", "rule", "text", "value"),
    [
        ("en-GB", "en-US", "<time>", "half nine", "09:30"),
        ("en_AU", "en-CA", "<phone_number>", "oh one treble four nought", "014440"),
        ("en-IE", "en", "0..1,0.1", "nought point three", "0.3"),
        ("en-GB", "en-US", "(X | Y | Z)", "zed", "Z"),
        ("en-GB", "en-US", "<time>", "6.45", "06:45"),
        ("fr-BE", "fr-FR", "0..200", "cent nonante-deux", "192"),
        ("fr-CH", "fr-BE", "<number>", "huitante et un", "81"),
        ("fr-BE", "fr-FR", '("N75")', "n septante-cinq", "N75"),
    ],
)
def test_a_regions_forms_count_there_only(tmp_path, locale, other, rule, text, value):
    rules = f"public <a> = {rule} {{n}};"
    assert matcher(tmp_path, locale, rules).match(text).slots == {"n": value}
    assert not matcher(tmp_path, other, rules).match(text).accepted


def test_a_region_counts_in_its_own_language():
    locales = "en-gb", "fr_CH", "de-CH", "en", "fr-GB"
    assert list(map(dialect_of, locales)) == ["en-GB", "fr-CH", None, None, None]


def test_a_british_grammar_has_british_pronunciations_first(tmp_path):
    words = {"Warwick": "W AA R IH K", "tomato": "T AX M AA T OW", "ZR": "Z EH D AA", "Bath": "B AA TH"}
    found = {}
    for locale in ("en-GB", "en-US"):
        grammar = write_grammar(tmp_path, f"public <a> = {' | '.join(words)};", locale=locale)
        pronunciations = Recognizer(grammar, model="en-small")._compiled.lexicon.pronunciations
        found[locale] = {word: [" ".join(way) for way in pronunciations[Word(word, "en")]] for word in words}
    assert {word: ways[0] for word, ways in found["en-GB"].items()} == words
    assert all(
        american[0] in found["en-GB"][word] and american[0] != words[word] for word, american in found["en-US"].items()
    )


def test_names_that_sound_alike_in_britain_are_ambiguous_there(tmp_path):
    (book := tmp_path / "book.vcf").write_text(
        "".join(f"BEGIN:VCARD\nVERSION:3.0\nFN:Tom {name}\nEND:VCARD\n" for name in ("Shaw", "Shore"))
    )
    results = [matcher(tmp_path, own, "public <a> = <who>;", who=book).match("Tom Shaw") for own in ("en-GB", "en-US")]
    assert [result.candidates for result in results] == [("Tom Shaw", "Tom Shore"), ()]
