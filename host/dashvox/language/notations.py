"""The phone sets of dictionaries other than IPA: how to tell them, and their symbols in IPA or CMUdict's ARPAbet."""

import re
from collections.abc import Collection, Iterable


def _table(text: str) -> dict[str, str]:
    return dict(pair.rsplit("=", 1) for pair in text.split())


# The phones that TIMIT, Festival and BEEP add to CMUdict's. Closures and pauses have none.
_WIDER_ARPABET = _table("""
    AXR=ER AX-H=AX IX=IH UX=UW DX=T NX=N HV=HH WH=W EL=AX+L EM=AX+M EN=AX+N ENG=IH+NG OH=AA IA=IH+AX EA=EH+AX UA=UH+AX
    BCL= DCL= GCL= PCL= TCL= KCL= EPI= PAU= SP= SIL=
""")
_SPHINX_FRENCH = _table("""
    aa=a ai=ɛ an=ɑ̃ au=o bb=b ch=ʃ dd=d ee=ə ei=e eu=ø ff=f gg=ɡ gn=ɲ ii=i in=ɛ̃ jj=ʒ kk=k ll=l mm=m nn=n oe=œ on=ɔ̃
    oo=ɔ ou=u pp=p rr=ʁ ss=s tt=t un=œ̃ uu=y uy=ɥ vv=v ww=w yy=j zz=z
""")
_X_SAMPA = _table(r"""
    A=ɑ B=β C=ç D=ð E=ɛ F=ɱ G=ɣ H=ɥ I=ɪ J=ɲ K=ɬ L=ʎ M=ɯ N=ŋ O=ɔ P=ʋ Q=ɒ R=ʁ S=ʃ T=θ U=ʊ V=ʌ W=ʍ X=χ Y=ʏ Z=ʒ @=ə {=æ }=ʉ
    1=ɨ 2=ø 3=ɜ 4=ɾ 5=ɫ 6=ɐ 7=ɤ 8=ɵ 9=œ &=ɶ ?=ʔ "=ˈ %=ˌ '=ʲ `=˞ r\=ɹ R\=ʀ j\=ʝ J\=ɟ h\=ɦ I\=ᵻ @\=ɘ _h=ʰ _j=ʲ _w=ʷ _=
""") | {"~": "\u0303", "_~": "\u0303", "=": "\u0329", "_=": "\u0329", "_^": "\u032f", "_d": "", "_0": ""}
_X_SAMPA_SYMBOL = re.compile("|".join(map(re.escape, sorted(_X_SAMPA, key=len, reverse=True))))
_KNOWN_BY_SYMBOL = {  # sets that are not mapped, each with symbols that give it away
    "Sphinx's Italian phones": r"[aeiou]1",
    "SAMPA or X-SAMPA": r".*(?:[@{}\\~?]|[a-z][A-Z]|[A-Z][a-z:]).*|['\"%]*[AEIOUQ2369]:?",
    "Sphinx's Spanish phones": r"ch|gn",
}


def as_cmudict(symbols: Iterable[str]) -> list[str]:
    """In capitals, without Kaldi's position suffixes, and with the phones of wider ARPAbets replaced."""
    plain = (re.sub(r"_[BIES]$", "", symbol.upper()) for symbol in symbols)
    return [part for symbol in plain for part in _WIDER_ARPABET.get(symbol.rstrip("012"), symbol).split("+") if part]


def is_sphinx_french(symbols: Collection[str]) -> bool:
    """`symbols` are all those of a dictionary. A few are ARPAbet or IPA too, so the rest must decide."""
    known = [symbol for symbol in symbols if symbol in _SPHINX_FRENCH]
    return len(known) > max(0.9 * len(symbols), 1) and not {"aa", "ch"}.issuperset(known)


def from_sphinx_french(text: str) -> str | None:
    """IPA; None if a symbol is not of that set."""
    symbols = text.split()
    return f"/{'.'.join(map(_SPHINX_FRENCH.__getitem__, symbols))}/" if _SPHINX_FRENCH.keys() >= set(symbols) else None


def from_x_sampa(text: str) -> str:
    return f"/{_X_SAMPA_SYMBOL.sub(lambda symbol: _X_SAMPA[symbol[0]], text.strip('/[] '))}/"


def phone_set_name(symbols: Collection[str]) -> str | None:
    """The likely name of a phone set that is not read."""
    if not all(symbol.isascii() for symbol in symbols) or not any(map(str.islower, "".join(symbols))):
        return None
    found = (name for name, mark in _KNOWN_BY_SYMBOL.items() if any(re.fullmatch(mark, symbol) for symbol in symbols))
    return next(found, None)
