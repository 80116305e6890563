"""French and Italian elision: "la" before a vowel becomes "l'", which is pronounced as part of the next word."""

import unicodedata

from dashvox.language.ipa import Pronunciation
from dashvox.language.spoken import word_key
from dashvox.language.words import Word

# Each elided form with its phones, and the words that turn into it before a vowel.
_TABLES = {
    "fr": """
        l'=l=le,la d'=d=de j'=ʒ=je m'=m=me n'=n=ne s'=s=se t'=t=te qu'=k=que c'=s= jusqu'=ʒ,y,s,k=jusque
        lorsqu'=l,ɔ,ʁ,s,k=lorsque puisqu'=p,y,i,s,k=puisque quelqu'=k,ɛ,l,k=
    """,
    "it": """
        l'=l=lo,la un'=u,n=una d'=d=di dell'=d,e,l,l=dello,della all'=a,l,l=allo,alla,alle
        dall'=d,a,l,l=dallo,dalla,dalle nell'=n,e,l,l=nello,nella sull'=s,u,l,l=sullo,sulla coll'=k,o,l,l=
        quest'=k,w,e,s,t=questo,questa quell'=k,w,e,l,l=quello,quella c'=tʃ= m'=m= t'=t= s'=s= v'=v= n'=n= gl'=ʎ=
        sant'=s,a,n,t= anch'=a,n,k= dov'=d,o,v=dove com'=k,o,m=come cos'=k,o,z=cosa mezz'=m,ɛ,dz= tutt'=t,u,tː=
        senz'=s,ɛ,n,ts= nessun'=n,e,sː,u,n= buon'=b,w,ɔ,n= bell'=b,ɛ,l,l= qual'=k,w,a,l=
    """,
}
_ROWS = [(language, *row.split("=")) for language, table in _TABLES.items() for row in table.split()]
_PHONES = {Word(form, language): tuple(phones.split(",")) for language, form, phones, _ in _ROWS}
_ELIDED = {Word(full, language): form for language, form, _, words in _ROWS for full in words.split(",") if full}
ELIDING = tuple(_TABLES)
_VOWELS = "aeiouyhæœ"  # the spelling does not tell a mute h from an aspirated one
_VOWEL_NAMES = "aefhilmnorsuxy"  # the letters whose names begin with a vowel


def elided_phones(text: str, language: str) -> Pronunciation | None:
    """None unless the text is an elided form with its apostrophe."""
    return _PHONES.get(Word(word_key(text), language)) if language in ELIDING else None


def elided_form(word: Word) -> str | None:
    """What a word turns into before a vowel, if it does."""
    return _ELIDED.get(Word(word.text.lower(), word.language)) if word.language in ELIDING else None


def split_elision(text: str, language: str) -> list[str]:
    """`["l'", "eau"]` for "l'eau"; any other word stays whole."""
    head, apostrophe, rest = text.partition("'")
    return (
        [head + apostrophe, *split_elision(rest, language)] if rest and elided_phones(f"{head}'", language) else [text]
    )


def allows_elision(said: str) -> bool:
    """Whether a reading may follow an elided form."""
    first = unicodedata.normalize("NFD", said.lower())
    return first[:1] in (_VOWEL_NAMES if first[1:2] in (".", "") else _VOWELS)
