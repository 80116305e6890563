"""The address dialogue of examples/dialogue, with a simulated driver who answers with real recordings.

No recordings have whole addresses, so the countries of `places-en` stand for cities and the words of `words-en` for
the short names of streets. "Go", "yes", "no" and the house numbers are from `keywords`. One dialogue thus has several
speakers, at one level. A city or a street has one recording, so a driver who must repeat it sounds the same.
"""

import json
import random
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from tasks import DATA, ROOT, heading, phrases_of, row

from dashvox import SAMPLE_RATE, Recognizer, read_audio
from dashvox.aliases import Array
from dashvox.corpus import load_samples, read_corpus
from dashvox.files.audio import to_pcm
from dashvox_codegen.toolchain import make

EXAMPLE = ROOT / "examples" / "dialogue"
DIGITS = "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"
_MOST_TURNS, _STREETS, _LEVEL = 15, 200, 1500


def _takes(task: str) -> dict[str, list[Array]]:
    utterances, takes = read_corpus(DATA / "tasks" / task), defaultdict(list)
    for utterance, samples in zip(utterances, load_samples(utterances), strict=True):
        loudest = np.convolve(samples.astype(float) ** 2, np.ones(4000) / 4000, "same").max() ** 0.5
        takes[utterance.text].append(samples * (_LEVEL / loudest))
    return takes


def _build(folder: Path, cities: list[str], streets: dict[str, list[str]]) -> Path:
    (names := folder / "cities.txt").write_text("\n".join(cities), "utf-8")
    grammars = (EXAMPLE / f"{name}.jsgf" for name in ("commands", "city", "street"))
    recognizer = Recognizer(*grammars, lists={"city": names}, partial_names=["city"], reserve=["contact", "street:250"])
    recognizer.build(out := folder / "build", "linux")
    rows = [", ".join(map(json.dumps, (city, f"{name} Street", name))) for city, own in streets.items() for name in own]
    start = (EXAMPLE / "directory.h").read_text("utf-8").partition("streets[] = {")
    (out / "apps" / "directory.h").write_text(f"{start[0]}{start[1]}{{{'}, {'.join(rows)}}}}};\n", "utf-8")
    shutil.copyfile(EXAMPLE / "dialogue.c", out / "apps" / "replay.c")
    make(out)
    return out


def _answer(prompt: str, city: str, street: str, number: int) -> str:
    """What a driver says who wants this address."""
    if choices := re.findall(r"(\d): (.+?)\.(?: |$)", prompt):
        return next((DIGITS[int(place)] for place, name in choices if name in (city, f"{street} Street")), "stop")
    return {
        "Car: Which city?": city,
        f"Car: Which street in {city}?": street,
        f"Car: Which number in {street} Street?": DIGITS[number],
        f"Car: Did you say {city}?": "yes",
        f"Car: Did you say {street} Street?": "yes",
        f"Car: Go to {number} {street} Street, {city}?": "yes",
    }.get(prompt, "stop" if prompt.startswith("Car: Which") else "no" if prompt.endswith("?") else "go")


def _talk(build: Path, takes: dict[str, list[Array]], noise: Array, goal: tuple[str, str, int]) -> tuple[str, int]:
    """The action that the car took, if any, and the driver's turns. Each turn runs all of the dialogue so far again."""
    rng, audio, lines = random.Random(goal[0]), np.zeros(2 * SAMPLE_RATE), [""]
    noise = np.roll(noise, rng.randrange(len(noise)))
    for turn in range(1, _MOST_TURNS + 1):
        audio = np.concatenate([audio, rng.choice(takes[_answer(lines[-1], *goal)]), np.zeros(3 * SAMPLE_RATE // 2)])
        (build / "input.bin").write_bytes(to_pcm(audio + np.resize(noise, len(audio))).tobytes())
        (build / "output.bin").write_bytes(b"")
        subprocess.run([build / "firmware.elf"], cwd=build, check=True)
        lines = ["", *(build / "output.bin").read_text("utf-8").splitlines()]
        if lines[-1] and not lines[-1].startswith("Car: "):
            return lines[-1], turn
    return "", _MOST_TURNS


def main() -> None:
    rng, places, words = random.Random(0), _takes("places-en"), _takes("words-en")
    goals = [(city, rng.choice(list(words)), rng.randint(1, 9)) for city in places]
    all_words, takes = sorted(set(phrases_of("words-en"))), places | words | _takes("keywords")
    streets = {city: sorted({street, *rng.sample(all_words, _STREETS - 1)}) for city, street, _ in goals}
    car = read_audio(next((DATA / "noise" / "test").glob("car.*"))).astype(float)
    heading("Noise", "Addresses", "Completed", "Wrong", "Turns for each completed one (5 at least)")
    with TemporaryDirectory() as folder:
        build = _build(Path(folder), sorted({*phrases_of("places-en"), *places}), streets)
        for title, snr_db in ("a quiet car, 25 dB", 25), ("a car, 5 dB", 5):
            noise = car * (_LEVEL / car.std() / 10 ** (snr_db / 20))
            ends = [
                (_talk(build, takes, noise, goal), "Navigating to {2} {1} Street, {0}".format(*goal)) for goal in goals
            ]
            turns = [count for (action, count), due in ends if action == due]
            wrong = sum(action not in ("", due) for (action, _), due in ends)
            row(title, len(goals), f"{100 * len(turns) / len(goals):.1f}%", wrong, float(np.mean(turns)))


if __name__ == "__main__":
    main()
