"""The transcribed speech of one language, with its pronunciations, divided by the split and cut into shards."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from dashvox.corpus import Utterance, read_corpus
from dashvox.errors import DashvoxError
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.phones import ENGLISH, ENGLISH_PHONES, PAUSE
from dashvox.language.words import Word
from dashvox.training.common.phones import choose_phones
from dashvox.training.common.shards import Shard, make_shards
from dashvox.training.common.split import Part, Split
from dashvox.training.common.workspace import Workspace

_LEAST_FOR_CALIBRATION = 15  # utterances


@dataclass(frozen=True)
class Sources:
    corpora: Sequence[Path]
    lexicons: Sequence[Path] = ()
    noises: Sequence[Path] = ()
    split: Split = field(default_factory=Split)
    left_out: frozenset[tuple[str, str]] = frozenset()  # the speakers and names of utterances that a check hears


def read_parts(sources: Sources) -> dict[Part, list[Utterance]]:
    """Each speaker is named after their corpus too, because two corpora may use one name for two people."""
    parts: dict[Part, list[Utterance]] = {part: [] for part in Part}
    for corpus in sources.corpora:
        name = corpus.resolve().name
        utterances = sorted(read_corpus(corpus), key=lambda utterance: utterance.recording)
        utterances = [replace(utterance, speaker=f"{name}/{utterance.speaker}") for utterance in utterances]
        listed = {speaker for speaker in sources.split.listed if speaker.startswith(f"{name}/")}
        if unknown := sorted(listed - {utterance.speaker for utterance in utterances}):
            raise DashvoxError(f"{corpus}: has no speaker '{unknown[0]}', whom --split lists; correct that line")
        for utterance in utterances:
            is_left_out = (utterance.speaker, utterance.name) in sources.left_out
            parts[Part.DEVELOPMENT if is_left_out else sources.split.part_of(utterance.speaker)].append(utterance)
    return parts


class Corpus:
    """`shards` hold the training speech. Unless `phones` are given, they are those that the transcripts use."""

    def __init__(self, workspace: Workspace, sources: Sources, language: str, phones: tuple[str, ...] = ()) -> None:
        parts = read_parts(sources)
        training, self._calibration = parts[Part.TRAINING], parts[Part.CALIBRATION]
        if not sources.split.listed and not _LEAST_FOR_CALIBRATION <= len(self._calibration) <= len(training):
            training, self._calibration = training + self._calibration, []
        if not (training or self._calibration):
            raise DashvoxError(f"{sources.corpora[0]}: has development speakers only; list fewer of them in --split")
        words = [Word(text, language) for utterance in training + self._calibration for text in utterance.words]
        self.lexicon = look_up(words, read_lexicons(sources.lexicons))
        if language == ENGLISH and not phones:
            phones = PAUSE, *sorted(ENGLISH_PHONES)
        self.phones = phones or choose_phones(self.lexicon.pronunciations.get(word, [()])[0] for word in words)
        self.noises, self._language, self._log = sources.noises, language, workspace.log
        self._make_shards = partial(
            make_shards, language=language, lexicon=self.lexicon, phones=self.phones, folder=workspace.folder
        )
        self._training_shards, self._first_corpus = self._make_shards(training), sources.corpora[0]

    @property
    def shards(self) -> list[Shard]:
        if not self._training_shards:
            raise DashvoxError(f"{self._first_corpus}: has no training speakers; list fewer speakers in --split")
        return self._training_shards

    def calibration_shards(self, most: int) -> list[Shard]:
        """The training speech stands in where there is no calibration speech, and the log says so."""
        if not self._calibration:
            self._log(f"too little {self._language} is held out: its figure is of speakers who were trained on")
        shards = self._make_shards(self._calibration) or self.shards
        return shards[:: -(-len(shards) // most)]
