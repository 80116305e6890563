"""Written text parted into words."""

import re
import unicodedata

_APOSTROPHES = str.maketrans("’‘ʼʻ`´", "''''''")
_DASHES = str.maketrans("−–‐‑", "----")
SYMBOLS = "&%+@€$£°"  # espeak-ng has a word for each
# The vowel signs of scripts from Hebrew to Khmer, which are no letters to `re`.
_SIGNS = "".join(sign for sign in map(chr, range(0x590, 0x1800)) if unicodedata.category(sign) in ("Mn", "Mc"))
LETTER = rf"(?:[^\W\d_]|[{_SIGNS}])"
_PART = rf"(?:[^\W_]|[{_SIGNS}])+"
_WORD = re.compile(rf"\d+(?:[.,]\d+)+|{_PART}(?:'{_PART})*|[{SYMBOLS}]")
_LOOSE_ACCENT = re.compile(r"[\u0300-\u036f]")
_SPELLED_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ħ": "h", "ə": "e", "þ": "th", "ð": "d"})
_LAST_WESTERN_LETTER = "œ"


def word_key(text: str) -> str:
    """The form in which lexicons hold a word."""
    return unicodedata.normalize("NFC", text.lower()).translate(_APOSTROPHES).replace("i\u0307", "i")


def tidy(text: str) -> str:
    """With one kind of apostrophe and of dash, and no accent that is not part of a letter."""
    return _LOOSE_ACCENT.sub("", unicodedata.normalize("NFC", text)).translate(_APOSTROPHES | _DASHES)


def spoken_words(text: str) -> list[str]:
    """Lower-case words and numbers. Hyphens and punctuation part them; an apostrophe inside a word stays."""
    return _WORD.findall(_LOOSE_ACCENT.sub("", word_key(text)))


def plain_letters(word: str) -> str:
    """Without the rarer accents, which espeak-ng's Western voices would spell out or read in another language."""

    def plain(letter: str) -> str:
        common = letter <= "ÿ" or letter == _LAST_WESTERN_LETTER
        base = unicodedata.normalize("NFD", letter)[0]
        return base if not common and base.isascii() else letter

    return "".join(map(plain, word.translate(_SPELLED_LETTERS)))
