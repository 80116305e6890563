"""The regional varieties that have forms or pronunciations of their own. Each is named by its main locale."""

import re
from collections.abc import Iterable

BRITISH, BELGIAN, SWISS = "en-GB", "fr-BE", "fr-CH"
_REGIONS = {BRITISH: "GB UK IE AU NZ ZA", BELGIAN: "BE CD RW BI", SWISS: "CH"}
DIALECTS = tuple(_REGIONS)


def dialect_of(locale: str) -> str | None:
    """`en-GB` for `en_AU`; None where the language's general forms serve."""
    language, *subtags = re.split("[-_]", locale.upper())
    fitting = (name for name, regions in _REGIONS.items() if not set(subtags).isdisjoint(regions.split()))
    return next((name for name in fitting if base_language(name) == language.lower()), None)


def base_language(variety: str) -> str:
    """`en` for both `en-GB` and `en`."""
    return variety.partition("-")[0]


def variety_of(language: str, dialects: Iterable[str]) -> str:
    """The dialect of this language among `dialects`, or else the language itself."""
    return next((name for name in dialects if base_language(name) == language), language)
