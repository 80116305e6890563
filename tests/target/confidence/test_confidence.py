from itertools import product

import numpy as np
import pytest
from parts import MODELS, drive, stored_tables
from support import PROSE, THREE_CARDS

from dashvox import Reason, read_audio
from dashvox.checks.traces import Trace, first_difference
from dashvox.grammar.graphs.candidates import Ambiguity
from dashvox.reference.confidence.competitors import Competitors
from dashvox.reference.confidence.confidence import estimate_command, is_promising
from dashvox.reference.confidence.decision import Circumstances, decide
from dashvox.reference.confidence.estimate import Confidence
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.search.hypothesis import AlignedWord, Hypothesis
from dashvox.reference.search.labels import Traits
from dashvox.reference.search.search import Filler, Search
from dashvox.reference.search.step_log import StepLog, look_ahead
from dashvox_codegen.schema import MOST_GAUSSIANS

SOURCES = "confidence/*.c", "compat/*.c", "search/*.c", "acoustic/mixtures.c", "kernels/kernels.c"
AMBIGUITY = Ambiguity("who", ("a", "b"))


@pytest.mark.parametrize("recording", [THREE_CARDS, PROSE[1]], ids=["command", "prose"])
@pytest.mark.parametrize("model", MODELS)
def test_the_confidence_and_the_decision_equal_the_reference(model, recording):
    tables, expected = stored_tables(model), Trace()
    acoustics, log = IntegerAcoustics(tables), StepLog(tables, expected.add)
    frames, search = (
        acoustics.normalised_frames(read_audio(recording)),
        Search(tables, tables.max_active, tables.history_records),
    )
    values, promising, competitors = frames.levels.tolist(), [], Competitors(tables)
    for costs in log.follow(acoustics.state_costs(acoustics.features(frames.normalised)), frames.levels):
        values += [min(search.steps * tables.stride + look_ahead(tables) + 1, len(frames.levels))]
        values += np.column_stack(np.divmod(log.best, MOST_GAUSSIANS)).ravel().tolist()
        competitors.add_step(log.steps[-1], log.best)
        step, pause_q3 = log.steps[-1], min(log.steps[-1].pause_q3, tables.filler_q3)
        search.step(costs, Filler(pause_q3, pause_q3, step.speech(tables), step.loop_q3))
        promising.append([is_promising(search, log.steps)])
    hypothesis, sure = estimate_command(tables, log.steps, search.best_paths()[0], competitors, expected.add)
    choices = product((sure.sentence, sure.sentence + 1), (None, AMBIGUITY), (1000, 50), *[(False, True)] * 7)
    decisions = [decide(hypothesis, sure, {}, Circumstances(*choice)) for choice in choices]

    found, outputs = drive(__file__, SOURCES, tables, values, len(frames.levels))
    assert first_difference(expected, found) is None
    assert outputs[0] == promising
    assert outputs[1] == [[sure.sentence, sure.nothing_left, sure.level, sure.slots_only, sure.hum]]
    assert outputs[2] == [[word] for word in sure.words] and (sure.words or recording != THREE_CARDS)
    assert outputs[3] == [
        [reason is None, complete, confidence, [None, *Reason].index(reason), bool(candidates), confirm]
        for complete, confidence, reason, _, candidates, confirm in decisions
    ]


@pytest.mark.parametrize(
    ("changes", "confidence", "reason"),
    [
        ({}, 700, None),
        ({"broken_off": True}, 700, None),
        ({"threshold": 701}, 700, Reason.NO_COMMAND),
        ({"threshold": 701, "broken_off": True}, 700, Reason.CUT_OFF),
        ({"threshold": 701, "ambiguity": AMBIGUITY}, 700, Reason.NO_COMMAND),
        ({"ambiguity": AMBIGUITY}, 0, Reason.AMBIGUOUS),
        ({"ceiling": 699}, 699, Reason.NO_COMMAND),
        ({"threshold": 0, "cut": True}, 0, Reason.CUT_OFF),
        ({"threshold": 0, "steady": True, "broken_off": True}, 0, Reason.NO_COMMAND),
        ({"threshold": 0, "echo": True, "cut": True}, 0, Reason.NO_COMMAND),
    ],
)
def test_the_rules_of_the_decision(changes, confidence, reason):
    word = AlignedWord(1, Traits(1, 0, 3), 0, 10, 0, 0, 0, 0, 0, 0)
    hypothesis = Hypothesis([word], [0, 0], score=0, steps=10, ending=0, margin=0, fits=True)
    decision = decide(hypothesis, Confidence(700, (700,)), {}, Circumstances(700)._replace(**changes))
    assert (decision.confidence, decision.reason) == (confidence, reason)


@pytest.mark.parametrize(
    ("value", "changes", "confirm"),
    [
        (500, {}, False),
        (499, {}, True),
        (100, {}, True),
        (99, {}, False),
        (99, {"threshold": 250}, True),
        (499, {"may_confirm": False}, False),
        (499, {"alternative": True}, False),
        (499, {"broken_off": True}, False),
        (499, {"echo": True}, False),
        (499, {"ambiguity": AMBIGUITY}, True),
    ],
)
def test_only_a_plausible_result_that_is_not_accepted_is_worth_a_question(value, changes, confirm):
    word = AlignedWord(1, Traits(1, 0, 3), 0, 10, 0, 0, 0, 0, 0, 0)
    hypothesis = Hypothesis([word], [0, 0], score=0, steps=10, ending=0, margin=0, fits=True)
    circumstances = Circumstances(500, may_confirm=True)._replace(**changes)
    decision = decide(hypothesis, Confidence(value, (value,)), {}, circumstances)
    assert decision.confirm == confirm
    assert decision.candidates == (("a", "b") if "ambiguity" in changes else ())
