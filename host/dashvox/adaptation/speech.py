"""Opens and checks all that an adaptation is given, before any of its work starts."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import covering_model, load_model
from dashvox.adaptation.channel import Channel
from dashvox.adaptation.corpora import data_sha256, likely_language, thinned
from dashvox.adaptation.screening import Screened, screen
from dashvox.adaptation.takes import Aligned, Aligner, load_takes
from dashvox.adaptation.voice import Voice
from dashvox.corpus import Utterance, read_corpus
from dashvox.errors import DashvoxError
from dashvox.language.lexicon import read_lexicons
from dashvox.notes import note
from dashvox.training.common.alignment import NOTHING_FITS

MOST_WORDS = 24_000  # about two and a half hours; more are thinned out evenly


@dataclass(frozen=True)
class Request:
    """The options that all methods share."""

    model: str | None = None
    language: str = "en"
    is_language_given: bool = True  # else the transcripts may show another
    lexicons: Sequence[Path] = ()
    keep: Sequence[Path] = ()
    force: bool = False
    impulse_response: Path | None = None
    noises: Sequence[Path] = ()


@dataclass(frozen=True)
class Corpus:
    name: str
    language: str
    utterances: Sequence[Utterance]

    def aligned(self, model: Model, lexicons: Sequence[Path]) -> list[Aligned]:
        aligner = aligner_for(model, self.utterances, self.language, lexicons)
        return aligner.align_all(Voice(model.mean_prior), load_takes(self.utterances))


@dataclass
class Inputs:
    request: Request
    model_name: str
    model: Model
    data: Corpus
    kept: list[Corpus]
    channel: Channel
    _scratch: tempfile.TemporaryDirectory[str] = field(
        default_factory=lambda: tempfile.TemporaryDirectory(prefix="dashvox-")
    )

    @classmethod
    def open(
        cls, request: Request, name: str, utterances: Sequence[Utterance], most_words: int = MOST_WORDS
    ) -> "Inputs":
        language = _language_of(request, name, utterances)
        model = load_model(model_name := request.model or covering_model({language}))
        model.phone_set(language)
        read_lexicons(request.lexicons)
        data, channel = (
            Corpus(name, language, thinned(utterances, most_words)),
            Channel.read(request.impulse_response, request.noises),
        )
        return cls(request, model_name, model, data, kept_corpora(request.keep, model, language), channel)

    @classmethod
    def read(cls, request: Request, path: Path) -> "Inputs":
        return cls.open(request, str(path), read_corpus(path))

    @property
    def scratch(self) -> Path:
        """A folder that lasts as long as these inputs do."""
        return Path(self._scratch.name)

    @cached_property
    def utterances(self) -> list[Utterance]:
        """As the microphone hears them."""
        return self.channel.simulate(self.data.utterances, self.scratch)

    @cached_property
    def aligner(self) -> Aligner:
        return aligner_for(self.model, self.data.utterances, self.data.language, self.request.lexicons)

    @cached_property
    def screened(self) -> Screened:
        return screen(self.aligner, load_takes(self.utterances))

    def aligned(self) -> list[Aligned]:
        """All that align, with no profile between them and the model."""
        if not (aligned := self.aligner.align_all(Voice(self.model.mean_prior), load_takes(self.utterances))):
            raise DashvoxError(f"{self.data.name}: {NOTHING_FITS}")
        return aligned

    def sha256(self) -> str:
        files = [*filter(None, [self.request.impulse_response]), *self.request.noises, *self.request.lexicons]
        return data_sha256([own.utterances for own in (self.data, *self.kept)], files)


def aligner_for(model: Model, utterances: Sequence[Utterance], language: str, lexicons: Sequence[Path]) -> Aligner:
    return Aligner(model, {word for utterance in utterances for word in utterance.words}, language, lexicons)


def kept_corpora(paths: Sequence[Path], model: Model, language: str) -> list[Corpus]:
    """Each is in `language`, unless its transcripts show another."""
    corpora = []
    for path in paths:
        utterances = read_corpus(path)
        if (own := likely_language(utterances, language)) not in model.languages:
            raise DashvoxError(f"--keep {path}: is in '{own}', which the model does not know; give other speech")
        corpora.append(Corpus(str(path), own, thinned(utterances, MOST_WORDS // 3 // len(paths))))
    return corpora


def _language_of(request: Request, name: str, utterances: Sequence[Utterance]) -> str:
    if (likely := likely_language(utterances, request.language)) == request.language:
        return likely
    if request.is_language_given:
        note(f"{name}: its words look like '{likely}', but are read as '{request.language}'; see --language")
        return request.language
    if request.model and likely not in load_model(request.model).languages:
        raise DashvoxError(
            f"{name}: its words look like '{likely}', which the model does not know; choose another --model, "
            f"or give --language {request.language}"
        )
    note(f"{name}: is taken to be in '{likely}', by its words; --language says otherwise")
    return likely
