"""Tables of format 1, and tables compiled from a model of format 1, give the results that they always gave.

They have no phone loop and no frame levels, and their confidence model is a logistic regression. In an image of
format 1, the wake phrase is the start of every sentence.
"""

from collections.abc import Sequence

from dashvox.reference.confidence.estimate import Confidence, logistic, weighted_sum
from dashvox.reference.search.hypothesis import AlignedWord, Hypothesis
from dashvox.reference.search.labels import wake_mark
from dashvox.reference.search.search import Filler, Search
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import IDLE_MS


def is_format1(tables: Tables) -> bool:
    return not len(tables.word_mlp_q8)


def command(tables: Tables, hypothesis: Hypothesis) -> tuple[Hypothesis, Confidence]:
    """The hypothesis comes back without an inline wake phrase."""
    words, pauses, wake_phrase = hypothesis.words, hypothesis.pause_speech, 1000
    if tables.has_wake_phrase:
        start = next((place for place, word in enumerate(words) if wake_mark(tables, word.label)), len(words))
        wake_phrase = _sentence_confidence(tables, words[:start], 0)
        words, pauses = words[start:], [0, *pauses[start + 1 :]]
    sentence = min(_sentence_confidence(tables, words, sum(pauses)), wake_phrase)
    each = tuple(_word_confidence(tables, word) for word in words)
    confidence = Confidence(sentence, each, wake_phrase=wake_phrase, promising=bool(words))
    return hypothesis._replace(words=words, pause_speech=pauses), confidence


def wake_phrase(tables: Tables, hypothesis: Hypothesis) -> Confidence:
    return Confidence(_sentence_confidence(tables, hypothesis.words, 0))


def filler(tables: Tables, step: Step) -> Filler:
    """Other speech in a pause has a fixed cost."""
    lead_q3 = tables.lead_filler_q3 if tables.has_wake_phrase else tables.filler_q3
    return Filler(min(step.pause_q3, lead_q3), min(step.pause_q3, tables.filler_q3), step.speech(tables), 0)


def overdue_ms(search: Search, last_speech: int, trailing_silence_ms: int) -> int:
    """As `Endpoint.overdue_ms`, but all silent steps since the last word count, consecutive or not."""
    step_ms = 10 * search.tables.stride
    if not search.has_begun():
        return (search.steps - last_speech) * step_ms - IDLE_MS
    word = search.last_record()
    silent_steps = search.steps - word.step - (search.speech - word.speech) // search.tables.speech_span_q3
    return silent_steps * step_ms - trailing_silence_ms


def _word_confidence(tables: Tables, word: AlignedWord) -> int:
    return logistic(tables, weighted_sum(tables.word_weights_q8.tolist(), _features(tables, [word])))


def _sentence_confidence(tables: Tables, words: Sequence[AlignedWord], pause_speech: int) -> int:
    """Also uses the worst word's cost per step, and the share of the speech that lies in pauses."""
    if not words:
        return 0
    worst = max(256 * word.acoustic_q3 // (8 * (word.steps + 4)) for word in words)
    leftover = 256 * pause_speech // (sum(word.speech for word in words) + pause_speech + 3 * tables.speech_span_q3)
    return logistic(
        tables, weighted_sum(tables.sentence_weights_q8.tolist(), [*_features(tables, words), worst, leftover])
    )


def _features(tables: Tables, words: Sequence[AlignedWord]) -> list[int]:
    """In Q8: the constant 1, shortness, the acoustic cost per step, and the share of the steps that are speech."""
    steps = sum(word.steps for word in words)
    return [
        256,
        256 * 10 // (steps + 10),
        256 * sum(word.acoustic_q3 for word in words) // (8 * (steps + 2)),
        256 * sum(word.speech for word in words) // (tables.speech_span_q3 * (steps + 2)),
    ]
