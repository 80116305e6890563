"""The sets of speech that a check hears: held out of the data, held out of `--keep`, or synthetic."""

from collections.abc import Collection, Sequence
from pathlib import Path

from dashvox.acoustics.model import Model
from dashvox.adaptation.check.backoff import CheckedSpeech
from dashvox.adaptation.check.commands import commands_in, whole
from dashvox.adaptation.check.trials import Trials
from dashvox.adaptation.speech import Corpus
from dashvox.adaptation.synthetic import spoken_words
from dashvox.adaptation.takes import Aligned
from dashvox.errors import DashvoxError
from dashvox.training.common.alignment import NOTHING_FITS

MOST_COMMANDS = 500


def trials_of(
    held: Sequence[Aligned],
    language: str,
    lexicons: Sequence[Path],
    spoken: Collection[str] | None,
    most: int = MOST_COMMANDS,
) -> Trials:
    """If the words that were `spoken` in all of the data are given, synthetic other words join the stray speech."""
    commands = [command for aligned in held for command in commands_in(aligned, language)]
    others = [] if spoken is None else list(map(whole, spoken_words(language)))
    return Trials(commands[:: -(-len(commands) // most)], language, lexicons, others, spoken or ())


def target_speech(
    name: str,
    held: Sequence[Aligned],
    language: str,
    lexicons: Sequence[Path],
    spoken: Collection[str],
    most: int = MOST_COMMANDS,
) -> list[CheckedSpeech]:
    if not held:
        return []
    trials = trials_of(held, language, lexicons, spoken, most)
    return [CheckedSpeech(f"held-out speech of {name} ({_amount(trials)})", trials, is_target=True)]


def kept_speech(
    corpora: Sequence[Corpus], model: Model, lexicons: Sequence[Path], most: int = MOST_COMMANDS
) -> list[CheckedSpeech]:
    sets = []
    for corpus in corpora:
        if not (aligned := corpus.aligned(model, lexicons)):
            raise DashvoxError(f"--keep {corpus.name}: {NOTHING_FITS}")
        trials = trials_of(aligned, corpus.language, lexicons, None, most)
        sets.append(CheckedSpeech(f"speech to keep, of {corpus.name} ({_amount(trials)})", trials, is_target=False))
    return sets


def synthetic_speech(language: str) -> list[CheckedSpeech]:
    """It shows a model that has forgotten the words which its data lack."""
    if not (takes := spoken_words(language)):
        return []
    return [
        CheckedSpeech(
            f"{len(takes)} frequent words in synthetic speech", Trials(list(map(whole, takes)), language), False
        )
    ]


def _amount(trials: Trials) -> str:
    speakers = len({take.speaker for take in trials.takes if take.speaker != take.name})
    recordings = f"{len(trials.takes)} recording{'s' * (len(trials.takes) > 1)}"
    return recordings + f", {speakers} speaker{'s' * (speakers > 1)}" * bool(speakers)
