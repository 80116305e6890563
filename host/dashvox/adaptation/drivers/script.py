"""Picks a short enrolment script that covers the phones, and as many of their pairs as it can."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from dashvox.language.ipa import Pronunciation


def choose_script(sentences: Mapping[str, Pronunciation], count: int) -> list[str]:
    """Greedily, by what a sentence adds for its length. A sound is worth less each time it has been heard."""
    heard: Counter[Sequence[str]] = Counter()
    sounds = {text: {*zip(phones), *pairwise(phones)} for text, phones in sentences.items() if phones}

    def worth(text: str) -> float:
        news = sum((4 if len(sound) == 1 else 1) * 0.25 ** heard[sound] for sound in sorted(sounds[text]))
        return news / (len(sentences[text]) + 8)

    script: list[str] = []
    while sounds and len(script) < count:
        script.append(max(sounds, key=worth))
        heard.update(sounds.pop(script[-1]))
    return script
