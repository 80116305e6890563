from collections import namedtuple
from dataclasses import replace

import numpy as np
import pytest

from dashvox.acoustics.interpolation import interpolated
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.check.backoff import Check, CheckedSpeech, towards_start
from dashvox.adaptation.check.changes import Change, loss_among
from dashvox.adaptation.check.speech import trials_of
from dashvox.adaptation.check.trials import Counts, Measure
from dashvox.adaptation.corpora import hold_out

Said = namedtuple("Said", "name speaker")


def change(measure, gained, lost, groups=200, is_target=True):
    before, places = np.arange(200) < 100, np.arange(200)
    after = np.where(places < 100, places >= lost, places < 100 + gained)
    return Change.of("speech", is_target, measure, Counts(before, places % groups), Counts(after, places % groups))


def test_chance_is_judged_as_by_mcnemar_and_over_whole_speakers():
    assert change(Measure.UNDERSTOOD, 12, 4).score == pytest.approx(2.0)
    assert change(Measure.UNDERSTOOD, 12, 4).chance == "better, beyond chance"
    assert change(Measure.WRONG, 12, 4).chance == "worse, beyond chance"
    assert change(Measure.UNDERSTOOD, 12, 4, groups=2).chance == "within chance"


def test_a_gain_does_not_excuse_a_loss_and_a_wrong_action_counts_twice():
    gain = change(Measure.UNDERSTOOD, 30, 0)
    assert not loss_among([gain, change(Measure.UNDERSTOOD, 2, 4, is_target=False)])
    assert "stray speech accepted went from 50.0% to 53.0%" in loss_among([gain, change(Measure.STRAY, 6, 0)])
    assert "gained nothing" in loss_among(
        [change(Measure.UNDERSTOOD, 1, 1), change(Measure.UNDERSTOOD, 2, 4, is_target=False)]
    )
    assert "more harm than good" in loss_among([change(Measure.UNDERSTOOD, 3, 0), change(Measure.WRONG, 2, 0)])


def test_whole_speakers_are_held_out_if_there_are_several():
    many = [Said(f"u{n}", f"s{n % 10}") for n in range(100)]
    rest, held = hold_out(many, 0.15)
    assert len(held) == 20 and not {own.speaker for own in rest} & {own.speaker for own in held}
    assert [len(part) for part in hold_out([Said(f"u{n}", "s") for n in range(20)], 0.15)] == [17, 3]
    assert hold_out(many[:1], 0.15) == (many[:1], [])


def test_a_confidence_model_that_accepts_anything_is_taken_back(speech):
    aligner, takes = speech("en")
    start = aligner.model
    mlps = {name: (*getattr(start.calibration, name)[:-1], 9.0) for name in ("word_mlp", "sentence_mlp")}
    check = Check(start, [CheckedSpeech("cards", trials_of(takes, "en", (), None), is_target=True)])
    checked = check.settle(towards_start(start, replace(start, calibration=replace(start.calibration, **mlps))))
    assert "stray speech accepted went" in checked.loss and checked.backed_off_to == "the former confidence model"
    assert checked.candidate.model.calibration == start.calibration


def test_interpolation_reaches_both_ends():
    start = load_model("en-small")
    end = replace(start, codebook=replace(start.codebook, means=start.codebook.means + 2), weights=start.weights[::-1])
    assert np.allclose(interpolated(start, end, 0.25).codebook.means, start.codebook.means + 0.5, atol=1e-5)
    for share, model in ((0, start), (1, end)):
        assert np.allclose(interpolated(start, end, share).weights, model.weights, rtol=0.1)


def test_a_start_that_refuses_everything_sets_no_standard_for_false_accepts():
    def loss(understood_before):
        gain = Change("speech", True, Measure.UNDERSTOOD, understood_before, 70.0, 5.0)
        return loss_among([gain, Change("speech", True, Measure.STRAY, 0.0, 20.0, -5.0)])

    assert not loss(0.0) and "stray" in loss(30.0)
