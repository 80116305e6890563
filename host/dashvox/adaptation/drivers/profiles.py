"""Makes a profile, and checks it by cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dashvox.adaptation.check.backoff import SHARES, Check, Checked
from dashvox.adaptation.check.speech import kept_speech, target_speech
from dashvox.adaptation.check.trials import Candidate
from dashvox.adaptation.corpora import thinned
from dashvox.adaptation.drivers.references import Choice, References
from dashvox.adaptation.drivers.selection import METHODS, Chain, CrossValidation
from dashvox.adaptation.speech import Inputs, Request
from dashvox.adaptation.voice import Voice
from dashvox.corpus import read_corpus, read_speaker
from dashvox.errors import DashvoxError
from dashvox.training.common.alignment import NOTHING_FITS

MOST_WORDS = 700  # about five minutes; a profile has too few parameters to gain from more
_MOST_COMMANDS, _MOST_KEPT_WORDS = 120, 600


@dataclass(frozen=True)
class Enrolled:
    profile: bytes
    checked: Checked
    chain: Chain = ()  # empty if it backed off to no change
    surprises: dict[Chain, float] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    unheard: list[str] = field(default_factory=list)  # the language's phones that no recording has


def open_enrolment(
    request: Request, data: Path, speaker: str | None, pool: bool, most_words: int = MOST_WORDS
) -> Inputs:
    """Unless they are pooled, the recordings are one speaker's, even where the corpus names none."""
    if pool and speaker:
        raise DashvoxError("--pool takes all speakers, and --speaker one; leave one of the two out")
    utterances = (
        read_corpus(data)
        if pool
        else [replace(own, speaker=speaker or "driver") for own in read_speaker(data, speaker)]
    )
    return Inputs.open(request, str(data), utterances, most_words)


def enrol(
    inputs: Inputs, only: Sequence[str] = (), reference: Path | None = None, choice: str = Choice.CENTROID
) -> Enrolled:
    """With `only`, those methods are used in turn."""
    for given, known in ((choice, list(map(str, Choice))), *((method, list(METHODS)) for method in only)):
        if given not in known:
            raise DashvoxError(f"{given}: is unknown; choose one of: {', '.join(known)}")
    model, data, request, methods = inputs.model, inputs.data, inputs.request, dict(METHODS)
    model.required_templates()
    if reference:
        if not (
            examples := replace(data, utterances=thinned(read_corpus(reference), 30 * MOST_WORDS)).aligned(
                model, request.lexicons
            )
        ):
            raise DashvoxError(f"{reference}: {NOTHING_FITS}")
        methods["correlation"] = References(model, examples, Choice(choice)).adapt

    screened, plain = inputs.screened, Voice(model.mean_prior).profile(model).pack()

    def unchanged(reason: str) -> Enrolled:
        return Enrolled(plain, Checked(Candidate(model), loss=reason, is_unchanged=True), left_out=screened.left_out)

    if screened.refusal and not (request.force and len(screened.usable) > 1):
        return unchanged(screened.refusal)
    validation = CrossValidation(model, screened.usable, methods)
    validation.validate(tuple(only))
    helpful = tuple(only) or validation.best_chain()
    chain = helpful or min(filter(None, validation.surprises), key=validation.surprises.__getitem__)

    spoken = {word for utterance in data.utterances for word in utterance.words}
    sets = target_speech(data.name, screened.usable, data.language, request.lexicons, spoken, _MOST_COMMANDS)
    kept = [replace(own, utterances=thinned(own.utterances, _MOST_KEPT_WORDS)) for own in inputs.kept]
    check = Check(model, sets + kept_speech(kept, model, request.lexicons, _MOST_COMMANDS))
    attempts = ((text, validation.candidate(chain, share)) for share, text in ({1.0: ""} | SHARES).items())
    checked = check.settle(attempts, request.force)
    phone_set = inputs.aligner.phone_set
    heard = {phone for aligned in screened.usable for phone in aligned.alignment.phones(phone_set)[0]}
    unheard = [phone for number, phone in enumerate(phone_set.phones) if number and number not in heard]
    if not (helpful or request.force or checked.is_unchanged):
        checked = replace(
            checked, candidate=check.start, loss="no method improves on the model for this speech", is_unchanged=True
        )
    chain = () if checked.is_unchanged else chain
    return Enrolled(
        checked.candidate.profile or plain, checked, chain, validation.surprises, screened.left_out, unheard
    )
