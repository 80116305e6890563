"""Rebuilds the built-in spellers, in about ten minutes on one core. It needs PyTorch, wordfreq and Faker."""

import argparse
from pathlib import Path

from learning import examples_of, learn
from material import dictionary, is_held_out, repeats, words_in
from writing import writing_tables

from dashvox.compiler.spellers import pack_speller, speller_path
from dashvox_codegen.speller import Speller

# The layers' widths, the most sounds, and the epochs.
SHAPES = {"en": ((160, 64), 240, 20)} | dict.fromkeys(("de", "fr", "es", "it"), ((32, 32), 120, 20))


def rebuild(language: str, data: Path) -> None:
    """The words on which recognition is measured are left out, and so is a twentieth of the rest."""
    measured = words_in([*data.glob(f"grammars/[wp]*s_{language}.jsgf"), *data.glob(f"tasks/[wp]*s-{language}/text")])
    known = {
        word: ways for word, ways in dictionary(language).items() if word not in measured and not is_held_out(word)
    }
    widths, most_sounds, epochs = SHAPES[language]
    shown = repeats(known, language, sorted(data.glob("train/en-*/text")))
    learnt = learn(language, *examples_of(known, shown, language, most_sounds), widths, epochs)
    speller = Speller(**learnt, **writing_tables(language, learnt["phones"]))
    speller_path(language).write_bytes(pack_speller(speller))
    print(f"{language}: {len(known):,} words, {sum(own.nbytes for own in speller.arrays().values()):,} bytes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="*", default=list(SHAPES))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds train/, tasks/ and grammars/")
    asked = parser.parse_args()
    for code in asked.languages:
        rebuild(code, asked.data)
