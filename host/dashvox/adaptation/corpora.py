"""What is done to a corpus before any of it is heard: its language, a sample of it, its held-out part, its hash."""

import hashlib
import math
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Protocol, TypeVar

from dashvox.corpus import Utterance
from dashvox.files.fingerprint import files_sha256
from dashvox.language.common_words import common_words, listed_languages

_CLEAR_LEAD = 1.0  # nats per word, by which another language's word list must fit better
_UNLISTED_RANK = 100_000
_DECODED_FACTOR = 5  # a long recording is decoded whole, however little of it is used


class _Spoken(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def speaker(self) -> str: ...


Spoken = TypeVar("Spoken", bound=_Spoken)


def likely_language(utterances: Iterable[Utterance], assumed: str) -> str:
    """`assumed`, unless the transcripts' words are clearly more frequent in another language."""
    counts = Counter(word for utterance in utterances for word in utterance.words if word.isalpha() and len(word) > 1)
    if assumed not in listed_languages() or not counts:
        return assumed

    def cost(language: str) -> float:
        ranks = _ranks(language)
        return sum(count * math.log(ranks.get(word, _UNLISTED_RANK)) for word, count in counts.items()) / counts.total()

    best = min(listed_languages(), key=cost)
    return best if cost(best) + _CLEAR_LEAD < cost(assumed) else assumed


def thinned(utterances: Sequence[Utterance], most_words: int) -> list[Utterance]:
    """An even sample of about so many words, from few enough recordings to be read fast."""
    recordings = list(dict.fromkeys(utterance.recording for utterance in utterances))
    chosen = set(recordings[:: _steps(utterances, _DECODED_FACTOR * most_words)])
    left = [utterance for utterance in utterances if utterance.recording in chosen]
    return left[:: _steps(left, most_words)]


def hold_out(speech: Sequence[Spoken], share: float) -> tuple[list[Spoken], list[Spoken]]:
    """The rest, and about `share` of the speech: whole speakers, if there are several. Of one recording, nothing."""
    has_speakers = len({own.speaker for own in speech}) > 1
    keys = [own.speaker if has_speakers else own.name for own in speech]
    counts, held = Counter(keys), set[str]()
    for key in sorted(counts, key=lambda text: (zlib.crc32(text.encode(errors="replace")), text)):
        taken = sum(map(counts.__getitem__, held))
        if taken < share * len(speech) and 2 * (taken + counts[key]) <= len(speech):
            held.add(key)
    pairs = list(zip(speech, keys, strict=True))
    return [own for own, key in pairs if key not in held], [own for own, key in pairs if key in held]


def data_sha256(corpora: Iterable[Collection[Utterance]], files: Iterable[Path] = ()) -> str:
    """Of what is said, by whom, and the audio; and of further files. It does not depend on paths or on order."""
    digest_of = cache(lambda path: files_sha256([path]))
    rows = [
        repr((digest_of(own.recording), own.start_s, own.end_s, own.channel, own.named_speaker, own.words))
        for own in chain(*corpora)
    ]
    return hashlib.sha256("\n".join(sorted([*rows, *map(digest_of, files)])).encode()).hexdigest()


def _steps(utterances: Sequence[Utterance], most_words: int) -> int:
    return max(1, math.ceil(sum(len(utterance.words) + 1 for utterance in utterances) / most_words))


@cache
def _ranks(language: str) -> dict[str, int]:
    return {text: rank for rank, (text, _) in reversed(list(enumerate(common_words(language), 10)))}
