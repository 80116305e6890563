"""Lists the words of the grammar library and the common pairs of phones that a language's training speech lacks.

The exit status is 1 if there are any. It needs wordfreq.
"""

import argparse
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path

import wordfreq
from pico_speech import required_words

from dashvox.acoustics.modelfile import load_model
from dashvox.corpus import transcript_words
from dashvox.language.lexicon import look_up
from dashvox.language.phones import phone_numbers
from dashvox.language.words import Word
from dashvox.training.common.speech import Sources, read_parts
from dashvox.training.common.split import Part, read_split

# A pair is common if so many of the most frequent words have it. Rarer ones that were lacking came from English loans.
_FREQUENT_WORDS, _LEAST_WORDS = 10_000, 15


def lacking(language: str, sources: Sources) -> list[str]:
    said = {word for utterance in read_parts(sources)[Part.TRAINING] for word in utterance.words}
    frequent = list(filter(str.isalpha, wordfreq.top_n_list(language, _FREQUENT_WORDS)))
    phones, lexicon = (
        load_model("europe").phone_set(language).phones,
        look_up((Word(text, language) for text in {*frequent, *said}), {}),
    )
    pairs = {
        word.text: set(pairwise([0, *phone_numbers(ways[0], phones), 0]))
        for word, ways in lexicon.pronunciations.items()
    }
    heard = {pair for text in said for pair in pairs.get(text, ())}
    counts = Counter(pair for text in frequent for pair in pairs.get(text, ()) if pair not in heard)
    words = [word for text in required_words(language) for word in transcript_words(text) if word not in said]
    return words + [f"/{phones[a]} {phones[b]}/" for (a, b), count in counts.items() if count >= _LEAST_WORDS]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", action="append", required=True, metavar="LANGUAGE=CORPUS")
    parser.add_argument("--split", required=True, type=Path)
    asked = parser.parse_args()
    corpora, complete = [text.split("=", 1) for text in asked.data], True
    for name in dict(corpora):
        gaps = lacking(
            name, Sources([Path(path) for own, path in corpora if own == name], split=read_split(asked.split))
        )
        print(f"{name} lacks {', '.join(gaps) or 'nothing'}")
        complete = complete and not gaps
    sys.exit(not complete)
