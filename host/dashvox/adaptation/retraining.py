"""The check around `codebook`, `refine` and `calibrate`, which read their corpora as training does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dashvox.acoustics.model import Model
from dashvox.adaptation.check.backoff import Check
from dashvox.adaptation.check.speech import kept_speech, synthetic_speech, target_speech
from dashvox.adaptation.corpora import data_sha256, hold_out, likely_language, thinned
from dashvox.adaptation.speech import Corpus, kept_corpora
from dashvox.corpus import Utterance
from dashvox.notes import note
from dashvox.training.common.speech import Sources, read_parts
from dashvox.training.common.split import Part

_HELD_SHARE, _MOST_HELD = 0.15, 300  # utterances
_MOST_WORDS = 3000


class Retraining:
    """Holds out the split's development speakers, or else some of those who would have trained the model."""

    def __init__(
        self, model: Model, sources: Mapping[str, Sources], lexicons: Sequence[Path], keep: Sequence[Path]
    ) -> None:
        self.model, self.sources, self._lexicons = model, dict(sources), lexicons
        self._held, self._data = list[Corpus](), list[Sequence[Utterance]]()
        for language, own in sources.items():
            model.phone_set(language)
            parts = read_parts(own)
            self._data.append(everything := [utterance for part in parts.values() for utterance in part])
            if (likely := likely_language(everything, language)) != language:
                note(f"{own.corpora[0]}: its words look like '{likely}', but are read as '{language}'")
            if not (held := parts[Part.DEVELOPMENT]) and (training := parts[Part.TRAINING]):
                held = hold_out(training, min(_HELD_SHARE, _MOST_HELD / len(training)))[1]
                self.sources[language] = replace(own, left_out=frozenset((each.speaker, each.name) for each in held))
            self._held.append(Corpus(", ".join(map(str, own.corpora)), language, thinned(held, _MOST_WORDS)))
        self._kept = kept_corpora(keep, model, next(iter(sources)))

    def check(self) -> Check:
        sets = []
        for held, data in zip(self._held, self._data, strict=True):
            spoken = {word for utterance in data for word in utterance.words}
            sets += target_speech(
                held.name, held.aligned(self.model, self._lexicons), held.language, self._lexicons, spoken
            )
        kept = [replace(own, utterances=thinned(own.utterances, _MOST_WORDS)) for own in self._kept]
        return Check(
            self.model,
            sets + (kept_speech(kept, self.model, self._lexicons) or synthetic_speech(self._held[0].language)),
        )

    def sha256(self) -> str:
        first = next(iter(self.sources.values()))
        return data_sha256([*self._data, *(own.utterances for own in self._kept)], [*first.noises, *first.lexicons])
