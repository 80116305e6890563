"""Rebuilds the built-in spellers, in about seven minutes on one core. It needs PyTorch, wordfreq and Faker."""

import argparse
from dataclasses import replace
from pathlib import Path

from learning import examples_of, learn
from material import commonest, dictionary, is_held_out, repeats, words_in
from writing import exceptions_of, writing_tables

from dashvox.compiler.spellers import load_speller, pack_speller, speller_path
from dashvox_codegen.speller import Speller

# The layers' widths, the most sounds, and the epochs.
SHAPES = {"en": ((160, 64), 240, 20)} | dict.fromkeys(("de", "fr", "es", "it"), ((32, 32), 120, 20))
_EXCEPTION_BYTES = 2000  # of common names and words that the network gets wrong


def rebuild(language: str, data: Path, keep_network: bool) -> None:
    """The words on which recognition is measured are left out, and the network lacks a twentieth of the rest."""
    measured = words_in([*data.glob(f"grammars/[wp]*s_{language}.jsgf"), *data.glob(f"tasks/[wp]*s-{language}/text")])
    allowed = {word: ways for word, ways in dictionary(language).items() if word not in measured}
    known = {word: ways for word, ways in allowed.items() if not is_held_out(word)}
    (widths, most_sounds, epochs), transcripts = SHAPES[language], sorted(data.glob("train/en-*/text"))
    if keep_network:
        learnt = vars(load_speller(speller_path(language)))
    else:
        examples, sounds = examples_of(known, repeats(known, language, transcripts), language, most_sounds)
        learnt = learn(language, examples, sounds, widths, epochs)
    speller = Speller(language=language, **learnt | writing_tables(language, learnt["phones"]))
    if language == "en":
        common = ((word, allowed[word][0]) for word in commonest(transcripts) if word in allowed)
        speller = replace(
            speller, **writing_tables(language, speller.phones, exceptions_of(speller, common, _EXCEPTION_BYTES))
        )
    speller_path(language).write_bytes(pack_speller(speller))
    print(f"{language}: {len(known):,} words, {sum(own.nbytes for own in speller.arrays().values()):,} bytes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="*", default=list(SHAPES))
    parser.add_argument("--data", type=Path, required=True, help="holds train/, tasks/ and grammars/")
    parser.add_argument("--keep-network", action="store_true", help="remake only the characters and listed words")
    asked = parser.parse_args()
    for code in asked.languages:
        rebuild(code, asked.data, asked.keep_network)
