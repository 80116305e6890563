"""Written text to the words that are said."""

import re
import unicodedata

_APOSTROPHES = str.maketrans("’‘ʼʻ`´", "''''''")
_SYMBOLS = "&%+@€$£°"  # espeak-ng has a word for each
_WORD = re.compile(rf"\d+(?:[.,]\d+)+|[^\W_]+(?:'[^\W_]+)*|[{_SYMBOLS}]")
_SPELLED_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ħ": "h", "ə": "e", "þ": "th", "ð": "d"})
_LAST_WESTERN_LETTER = "œ"


def word_key(text: str) -> str:
    """The form in which lexicons hold a word."""
    return unicodedata.normalize("NFC", text.lower()).translate(_APOSTROPHES).replace("i\u0307", "i")


def spoken_words(text: str) -> list[str]:
    """Lower-case words and numbers. Hyphens and punctuation part them; an apostrophe inside a word stays."""
    return _WORD.findall(re.sub(r"[\u0300-\u036f]", "", word_key(text)))


def plain_letters(word: str) -> str:
    """Without the rarer accents, which espeak-ng would spell out or read in another language."""

    def plain(letter: str) -> str:
        common = letter <= "ÿ" or letter == _LAST_WESTERN_LETTER
        base = unicodedata.normalize("NFD", letter)[0]
        return base if not common and base.isascii() else letter

    return "".join(map(plain, word.translate(_SPELLED_LETTERS)))
