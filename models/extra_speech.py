"""Writes further training speech as folders of recordings with their texts: one for each kind and language.

`asterisk` is the studio prompts of Debian's asterisk-core-sounds-{en,es,fr,it} and their -g722 packages.
It needs PyAV.
`synthetic` is espeak-ng reading a corpus's transcripts. It is no real speech.
"""

import argparse
import gzip
import random
import re
import subprocess
from pathlib import Path

import av
import numpy as np
import soundfile

from dashvox import SAMPLE_RATE
from dashvox.corpus import read_corpus

_VOICES = "m1", "m2", "m3", "m4", "f1", "f2", "f3", "f4"
_SYNTHETIC_UTTERANCES = 400


def asterisk(language: str, root: Path, output: Path) -> None:
    """Prompts with notes, digits or symbols in their text are left out, as it may not be what is said."""
    (voice,) = (root / "usr/share/asterisk/sounds").glob(f"{language}_*_?_*")
    listing = root / f"usr/share/doc/asterisk-core-sounds-{language}/core-sounds-{language}.txt.gz"
    (folder := output / voice.name).mkdir(parents=True, exist_ok=True)
    for name, text in re.findall(r"(?m)^([\w/-]+): *(\S.*)", gzip.decompress(listing.read_bytes()).decode("utf-8-sig")):
        if (source := voice / f"{name}.g722").is_file() and not re.search(r"[\d(\[<*#@/]|[A-Z]{2}|www", text):
            with av.open(source, format="g722") as file:
                samples = np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
            soundfile.write(stem := folder / f"{name.replace('/', '-')}.wav", samples, SAMPLE_RATE)
            stem.with_suffix(".txt").write_text(text, "utf-8")


def synthetic(language: str, corpus: Path, output: Path) -> None:
    rng = random.Random(0)
    for number, utterance in enumerate(rng.choices(read_corpus(corpus), k=_SYNTHETIC_UTTERANCES)):
        voice, text = rng.choice(_VOICES), " ".join(utterance.words)
        (file := output / f"synthetic-{voice}" / f"{number}.wav").parent.mkdir(parents=True, exist_ok=True)
        manner = "-v", f"{language}+{voice}", "-s", str(rng.randint(120, 180)), "-p", str(rng.randint(30, 70))
        subprocess.run(["espeak-ng", *manner, "-w", file], input=text.encode(), check=True)
        file.with_suffix(".txt").write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["asterisk", "synthetic"])
    parser.add_argument("language")
    parser.add_argument("source", type=Path, help="where the packages are installed, such as /; or the corpus")
    parser.add_argument("output", type=Path)
    asked = parser.parse_args()
    (asterisk if asked.kind == "asterisk" else synthetic)(asked.language, asked.source, asked.output)
