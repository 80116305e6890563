"""Runs a method that changes a model on part of the data, and checks it on the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from dashvox.acoustics.model import Model
from dashvox.adaptation.check.backoff import Attempt, Check, Checked, towards_start
from dashvox.adaptation.check.changes import loss_among
from dashvox.adaptation.check.speech import kept_speech, synthetic_speech, target_speech
from dashvox.adaptation.check.trials import Candidate
from dashvox.adaptation.corpora import hold_out
from dashvox.adaptation.speech import Corpus, Inputs
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.errors import DashvoxError
from dashvox.notes import note
from dashvox.training.common.alignment import NOTHING_FITS

Method = Callable[[Sequence[Aligned]], Iterator[Attempt]]  # the plain result, and then more cautious ones

_HELD_SHARE, _HELD_SHARE_OF_KEPT = 0.15, 0.3
_LARGE_SHARE = 0.25  # if more than this was held out, a method that passes is run again on all of the data
_LISTED = 20


class Experiment:
    """The inputs, divided into the speech that a method learns from and that which checks it."""

    def __init__(self, inputs: Inputs, for_language: str | None = None, second_pass: bool = False) -> None:
        """The result may be `for_language` though the speech is in another, or be meant for the `second_pass`."""
        self._language, self._second_pass = for_language or inputs.data.language, second_pass
        self.inputs, model, screened = inputs, inputs.model, inputs.screened
        if not screened.usable:
            raise DashvoxError(f"{inputs.data.name}: {NOTHING_FITS}")
        if screened.left_out:
            note(f"left out, as they do not fit their transcripts: {' '.join(screened.left_out[:_LISTED])}")
        plain = Voice(model.mean_prior)
        self.whole = [own.again(model, plain.features(model, own.take.log_mel)) for own in screened.usable]
        self.fitted, self.held = hold_out(self.whole, _HELD_SHARE)
        parts = [hold_out(own.utterances, _HELD_SHARE_OF_KEPT) for own in inputs.kept]
        self.rehearsed: list[Corpus] = [
            replace(own, utterances=rest) for own, (rest, _) in zip(inputs.kept, parts, strict=True)
        ]
        self._kept = [
            replace(own, utterances=held or rest) for own, (rest, held) in zip(inputs.kept, parts, strict=True)
        ]

    @cached_property
    def check(self) -> Check:
        inputs, data, lexicons = self.inputs, self.inputs.data, self.inputs.request.lexicons
        spoken = {word for own in data.utterances for word in own.words}
        others = kept_speech(self._kept, inputs.model, lexicons) or synthetic_speech(self._language)
        held = target_speech(data.name, self.held, data.language, lexicons, spoken)
        held = [own._replace(is_target=self._language == data.language) for own in held]
        return Check(inputs.model, [*held, *others], self._second_pass)

    def run(self, method: Method) -> Checked:
        check, force = self.check, self.inputs.request.force
        if (refusal := self.inputs.screened.refusal) and not force:
            return Checked(Candidate(self.inputs.model), loss=refusal, is_unchanged=True)
        checked = check.settle(method(self.fitted), force)
        if checked.is_unchanged or len(self.held) <= _LARGE_SHARE * len(self.whole):
            return checked
        again = next((own for text, own in method(self.whole) if text == checked.backed_off_to), None)
        if not again or (not force and loss_among(check.changes(again))):
            return checked
        return replace(checked, candidate=again, is_refitted=True)

    def run_plain(self, change: Callable[[Sequence[Aligned]], Model]) -> Checked:
        return self.run(lambda speech: towards_start(self.inputs.model, change(speech)))
