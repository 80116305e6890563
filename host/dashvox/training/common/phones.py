"""The phone set of a language that no model knows yet."""

from collections import Counter
from collections.abc import Iterable

from dashvox.errors import DashvoxError
from dashvox.language.ipa import Pronunciation
from dashvox.language.phones import PAUSE

_LEAST_SHARE = 0.001  # rarer phones come from loan words, and are replaced by their nearest
_MOST_PHONES = 100


def choose_phones(spoken: Iterable[Pronunciation]) -> tuple[str, ...]:
    counts = Counter(phone for pronunciation in spoken for phone in pronunciation)
    common = [phone for phone, count in counts.most_common(_MOST_PHONES) if count >= _LEAST_SHARE * counts.total()]
    if not common:
        raise DashvoxError("the transcripts hold no word that can be pronounced; check the text files")
    return PAUSE, *sorted(common)
