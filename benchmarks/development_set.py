"""Writes the development set: commands cut from the real speech of the split's development speakers.

Each task of each language gets JSGF grammars, and each command is written clean and in four other conditions.
`commands.tsv` lists them. `development.py` measures models on the result.
"""

import argparse
import csv
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from rich.console import Console

from dashvox import SAMPLE_RATE, read_audio
from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import load_model
from dashvox.aliases import Array
from dashvox.checks.noise import add_noise
from dashvox.corpus import Utterance, load_samples
from dashvox.language.lexicon import look_up
from dashvox.language.words import Word
from dashvox.training.augmentation import noises
from dashvox.training.augmentation.aligned import align_corpus
from dashvox.training.common.shards import extract_features, make_shards
from dashvox.training.common.speech import Sources, read_parts
from dashvox.training.common.split import Part, noise_part, read_split
from dashvox.training.common.workspace import Workspace

DIGITS = {
    "en": "zero one two three four five six seven eight nine",
    "de": "null eins zwei drei vier fünf sechs sieben acht neun",
    "fr": "zéro un deux trois quatre cinq six sept huit neuf",
    "es": "cero uno dos tres cuatro cinco seis siete ocho nueve",
    "it": "zero uno due tre quattro cinque sei sette otto nove",
}
_MOST_COMMANDS, _MOST_PER_SPEAKER = 360, 40
_LIST_SIZE, _SLOT_SIZE, _RULES_PER_GRAMMAR = 1000, 12, 15
_FADE_SAMPLES = 80


@dataclass(frozen=True)
class Token:
    """One spoken word."""

    text: str
    phones: int
    start: int
    end: int

    @property
    def is_clear(self) -> bool:
        """Whether it is slow enough to stand for a word said alone."""
        seconds = (self.end - self.start) / SAMPLE_RATE
        return self.text.isalpha() and self.phones > 1 and seconds >= max(0.3, 0.075 * self.phones)


@dataclass(frozen=True)
class Recording:
    speaker: str
    samples: Array
    tokens: list[Token]

    def cut(self, first: int, end: int) -> Array:
        """A whole recording is left as it is. A part of one gets the recording's own background on either side."""
        if end - first == len(self.tokens):
            return self.samples
        speech = self.samples[self.tokens[first].start : self.tokens[end - 1].end].copy()
        speech[:_FADE_SAMPLES] *= np.linspace(0, 1, _FADE_SAMPLES)
        speech[-_FADE_SAMPLES:] *= np.linspace(1, 0, _FADE_SAMPLES)
        blocks = self.samples[: len(self.samples) // 1600 * 1600].reshape(-1, 1600)
        quietest = blocks[blocks.std(axis=1).argmin()]
        background = np.concatenate([quietest, quietest[::-1], quietest])
        return np.concatenate([background, speech, background])


class Command(NamedTuple):
    task: str
    rules: tuple[str, ...]
    speaker: str
    text: str  # empty if the grammar lacks what is said
    samples: Array


def aligned_recordings(
    workspace: Workspace, utterances: Sequence[Utterance], language: str, aligner: Model
) -> list[Recording]:
    phone_set = aligner.languages[language]
    lexicon = look_up((Word(text, language) for utterance in utterances for text in utterance.words), {})
    shards = make_shards(utterances, language, lexicon, phone_set.phones, workspace.folder)
    extract_features(workspace, shards, 1)
    bank = align_corpus(workspace, shards, aligner, phone_set, 1, workspace.folder / language)
    kept = [(shard.words(own), own) for shard in shards for own in shard.utterances if own.name not in bank.failed]
    recordings = []
    for (words, _), spoken, samples in zip(kept, bank.utterances, load_samples(own for _, own in kept), strict=True):
        times, bounds = (spoken.edges - spoken.edges[0]) * HOP_SAMPLES + HOP_SAMPLES, spoken.boundaries
        spans = [(first, end) for first, end in pairwise(bounds) if spoken.phones[first]]
        tokens = [
            Token(w.text, end - first, times[first], times[end]) for w, (first, end) in zip(words, spans, strict=True)
        ]
        recordings.append(Recording(spoken.speaker, samples.astype(np.float64), tokens))
    return recordings


class Tasks:
    """The commands of one language. Words that the grammars add come from the training transcripts."""

    def __init__(self, language: str, recordings: list[Recording], other_words: Sequence[str]) -> None:
        self.language, self.recordings, self.rng = language, recordings, random.Random(0)
        said = Counter(token.text for own in recordings for token in own.tokens if token.text.isalpha())
        common = [text for text, _ in Counter(filter(str.isalpha, other_words)).most_common(6000)]
        candidates = list(
            dict.fromkeys([*DIGITS[language].split(), *(text for text, _ in said.most_common()), *common])
        )
        lexicon, taken = look_up((Word(text, language) for text in candidates), {}), set[tuple[str, ...]]()
        self.sounds: dict[str, tuple[str, ...]] = {}  # of the words that are used; no two are homophones
        for text in candidates:
            if (ways := lexicon.pronunciations.get(Word(text, language))) and taken.isdisjoint(ways):
                self.sounds[text] = ways[0]
                taken.update(ways)
        self.clear = [(own, n) for own in recordings for n, token in enumerate(own.tokens) if self._is_usable(token)]
        self.rng.shuffle(self.clear)
        self.clear.sort(key=lambda place: len(place[0].tokens) > 1)  # words that were said alone come first

    def commands(self) -> Iterator[Command]:
        short = [(own, n) for own, n in self.clear if own.tokens[n].phones <= 4]
        yield from self._single_words(_capped(short))
        yield from self._lists(_capped(self.clear))
        yield from self._strings(short)
        yield from self._sentences()

    def _is_usable(self, token: Token) -> bool:
        return token.is_clear and token.text in self.sounds

    def _single_words(self, places: list[tuple[Recording, int]]) -> Iterator[Command]:
        """Short words, among 40."""
        short = [text for text, sound in self.sounds.items() if 2 <= len(sound) <= 4]
        for group in (places[first : first + 30] for first in range(0, len(places), 30)):
            words = list(dict.fromkeys([*(own.tokens[n].text for own, n in group), *self.rng.sample(short, 40)]))[:40]
            yield from (
                Command("words", (_either(words),), own.speaker, own.tokens[n].text, own.cut(n, n + 1))
                for own, n in group
            )

    def _lists(self, places: list[tuple[Recording, int]]) -> Iterator[Command]:
        """Any word among 1,000; and a third of the words again, against a list that lacks them."""
        said = list(dict.fromkeys(own.tokens[n].text for own, n in places))
        unsaid = [text for text in self.sounds if text not in said and len(text) > 2]
        others = self.rng.sample(unsaid, min(len(unsaid), _LIST_SIZE))
        listed, unlisted = (_either([*said, *others][:_LIST_SIZE]),), (_either(others),)
        yield from (Command("lists", listed, own.speaker, own.tokens[n].text, own.cut(n, n + 1)) for own, n in places)
        yield from (Command("unlisted", unlisted, own.speaker, "", own.cut(n, n + 1)) for own, n in places[::3])

    def _strings(self, short: list[tuple[Recording, int]]) -> Iterator[Command]:
        """Four digits in a row. Where the speakers say too few digits, other short words join them in the loop."""
        digits, by_speaker = DIGITS[self.language].split(), defaultdict(list)
        spoken = [(own, n) for own, n in self.clear if own.tokens[n].text in digits]
        for own, n in spoken if len(spoken) >= 100 else [*spoken, *short]:
            by_speaker[own.speaker].append((own, n))
        for speaker, places in by_speaker.items():
            places = places[:_MOST_PER_SPEAKER]
            loop = _either(list(dict.fromkeys([*digits, *(own.tokens[n].text for own, n in places)])))
            for _ in range(len(places) // 4 * 2):
                chosen = self.rng.sample(places, 4)
                text = " ".join(own.tokens[n].text for own, n in chosen)
                yield Command(
                    "strings", (f"{loop}+",), speaker, text, np.concatenate([own.cut(n, n + 1) for own, n in chosen])
                )

    def _sentences(self) -> Iterator[Command]:
        """Up to twelve words with up to four slots. The near misses meet a grammar that lacks one slot's value."""
        phrases = [
            (own, first)
            for own in self.recordings
            for first in range(0, len(own.tokens), 12)
            if len(self._slots(own, first)) > 1
        ]
        self.rng.shuffle(phrases)
        phrases = _capped(phrases)[: _MOST_COMMANDS // 2]
        for group in (
            phrases[first : first + _RULES_PER_GRAMMAR] for first in range(0, len(phrases), _RULES_PER_GRAMMAR)
        ):
            whole, lacking = (tuple(self._rule(own, first, lacks) for own, first in group) for lacks in (False, True))
            for own, first in group:
                tokens = own.tokens[first : first + 12]
                samples = own.cut(first, first + len(tokens))
                yield Command("sentences", whole, own.speaker, " ".join(token.text for token in tokens), samples)
                yield Command("near-misses", lacking, own.speaker, "", samples)

    def _slots(self, recording: Recording, first: int) -> list[int]:
        tokens = recording.tokens[first : first + 12]
        usable = [n for n, token in enumerate(tokens) if self._is_usable(token) and token.phones > 2]
        return usable[-4:] if len(tokens) > 3 and all(token.text.replace("'", "").isalpha() for token in tokens) else []

    def _rule(self, recording: Recording, first: int, lacks_a_value: bool) -> str:
        """A quarter of each slot's other values sound much like the one that is said."""
        parts, slots = [token.text for token in recording.tokens[first : first + 12]], self._slots(recording, first)
        lacking = self.rng.choice(slots) if lacks_a_value else None
        for n in slots:
            ranked = process.extract(self.sounds[parts[n]], self.sounds, scorer=Levenshtein.distance, limit=40)
            near = [text for _, distance, text in ranked if distance > 1][: _SLOT_SIZE // 4]
            others = [
                text
                for text in [*near, *self.rng.sample(list(self.sounds), _SLOT_SIZE - len(near))]
                if text != parts[n]
            ]
            parts[n] = f"{_either(others + [parts[n]] * (n != lacking))} {{slot{n}}}"
        parts.insert(
            slots[-1], f"[{_either(self.rng.sample([text for text in self.sounds if len(text) > 4], 4))} {{extra}}]"
        )
        return " ".join(parts)


def _either(words: Sequence[str]) -> str:
    return f"({' | '.join(dict.fromkeys(words))})"


def _capped(places: list[tuple[Recording, int]]) -> list[tuple[Recording, int]]:
    counts, kept = Counter[str](), []
    for recording, number in places:
        counts[recording.speaker] += 1
        kept += [(recording, number)] * (counts[recording.speaker] <= _MOST_PER_SPEAKER)
    return kept[:_MOST_COMMANDS]


def conditions(recorded: Mapping[str, Array], talk: Array) -> dict[str, Callable[[Array, random.Random], Array]]:
    """`recorded` are noises by name; those named "car" and "music" have conditions of their own."""
    rng = np.random.default_rng(list(Part).index(Part.DEVELOPMENT))
    cars = [samples for name, samples in recorded.items() if name.startswith("car")]
    roads = [*cars * 4, *(noises.road(8 * SAMPLE_RATE, rng) for _ in range(4))]
    music = [samples for name, samples in recorded.items() if name.startswith("music")]
    others = [samples for name, samples in recorded.items() if not name.startswith(("car", "music"))]

    def mixing(choices: Sequence[Array], lowest_db: int, highest_db: int) -> Callable[[Array, random.Random], Array]:
        return lambda speech, rng: add_noise(
            speech, rng.choice(choices), rng.uniform(lowest_db, highest_db), str(rng.random())
        )

    return {
        "clean": lambda speech, _: speech,
        "road": mixing(roads, -3, 3),
        "noise": mixing(others, 6, 18),
        "talk": mixing([talk, talk, *music], 10, 20),
        "narrowband": lambda speech, _: soxr.resample(soxr.resample(speech, SAMPLE_RATE, 8000), 8000, SAMPLE_RATE),
    }


def write_set(
    sources: Mapping[str, Sources], aligners: Sequence[Model], noise_files: Sequence[Path], output: Path
) -> None:
    recorded = {path.stem: noise_part(read_audio(path), Part.DEVELOPMENT).astype(np.float64) for path in noise_files}
    rows, grammars, rng = list[tuple[str, ...]](), dict[tuple[str, ...], str](), random.Random(0)
    mixes: dict[str, Callable[[Array, random.Random], Array]] = {}
    for language, own in sources.items():
        parts, aligner = read_parts(own), next(model for model in aligners if language in model.languages)
        with tempfile.TemporaryDirectory() as folder, Workspace(Path(folder), 1, Console(stderr=True)) as workspace:
            recordings = aligned_recordings(workspace, parts[Part.DEVELOPMENT], language, aligner)
        talkers = (each.samples[each.tokens[0].start : each.tokens[-1].end] for each in recordings[::5] if each.tokens)
        mixes = mixes or conditions(recorded, np.concatenate([samples / samples.std() for samples in talkers]))
        (output / language).mkdir(parents=True, exist_ok=True)
        for command in Tasks(
            language, recordings, [word for each in parts[Part.TRAINING] for word in each.words]
        ).commands():
            if command.rules not in grammars:
                grammars[command.rules] = f"{language}/{command.task}-{len(grammars)}.jsgf"
                rules = (f"public <rule{number}> = {rule};\n" for number, rule in enumerate(command.rules))
                (output / grammars[command.rules]).write_text(
                    f"#JSGF V1.0 UTF-8 {language};\ngrammar task;\n{''.join(rules)}", "utf-8"
                )
            for condition, mix in mixes.items():
                samples, file = mix(command.samples, rng).astype(np.float64), f"{language}/{len(rows)}.wav"
                soundfile.write(output / file, np.clip(samples / 32768, -1, 1), SAMPLE_RATE, "PCM_16")
                rows.append(
                    (file, language, command.task, condition, command.speaker, grammars[command.rules], command.text)
                )
    with (output / "commands.tsv").open("w", encoding="utf-8", newline="") as table:
        csv.writer(table, "excel-tab").writerows(
            [("file", "language", "task", "condition", "speaker", "grammar", "text"), *rows]
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", action="append", required=True, metavar="LANGUAGE=CORPUS")
    parser.add_argument("--noise", action="append", required=True, type=Path, metavar="FOLDER")
    parser.add_argument("--split", required=True, type=Path)
    parser.add_argument("--aligner", action="append", required=True, help="finds the words of the languages it knows")
    parser.add_argument("-o", "--output", required=True, type=Path)
    asked = parser.parse_args()
    corpora = [text.split("=", 1) for text in asked.data]
    by_language = {
        name: Sources([Path(path) for own, path in corpora if own == name], split=read_split(asked.split))
        for name, _ in corpora
    }
    files = [file for folder in asked.noise for file in sorted(folder.iterdir())]
    write_set(by_language, list(map(load_model, asked.aligner)), files, asked.output)
