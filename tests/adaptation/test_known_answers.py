"""Each method on data whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.accents.bands import weigh_bands
from dashvox.adaptation.accents.clustering import Segments, cluster_densities, cluster_segments
from dashvox.adaptation.accents.distances import Distance, gaussian_distances
from dashvox.adaptation.accents.variants import Mapping, score_phones, with_variants
from dashvox.adaptation.drivers.correlation import canonical_map
from dashvox.adaptation.drivers.criterion import Criterion
from dashvox.adaptation.drivers.gradients import differentiate
from dashvox.adaptation.drivers.references import Choice, References, pair_frames
from dashvox.adaptation.drivers.script import choose_script
from dashvox.adaptation.drivers.selection import METHODS
from dashvox.adaptation.normalisation import fit_ensemble, fit_utterance, warp_class_models
from dashvox.adaptation.posteriors import Posteriors, mean_surprise
from dashvox.adaptation.takes import Aligner
from dashvox.adaptation.voice import Voice
from dashvox.adaptation.warping import adapt_mean, fit_warp, warp_matrix

MODELS = ["en", "en-lda"]
RNG = np.random.default_rng(0)


def distorted(takes, matrix, offsets=0.0):
    return [replace(a, take=replace(a.take, log_mel=(a.take.log_mel @ matrix.T + offsets).astype("f"))) for a in takes]


@pytest.mark.parametrize("warp", [0.92, 1.0, 1.08, 1.24])
def test_a_planted_warp_and_bias_are_recovered(warp):
    templates = load_model("en-lda").templates
    states, bias = RNG.integers(1, len(templates.means), 500), np.array([3, -2, 1.5, 0, -1, *[0] * 7])
    shifted = templates.means[states] + bias @ frontend.dct_matrix()[:12]
    heard = np.array([np.interp(np.arange(32), frontend.warp_places(warp), frame) for frame in shifted])
    fit = fit_warp(templates, heard, states, frontend.CHILD_WARPS)
    assert fit.warp == warp and np.allclose(fit.bias, bias, atol=0.4)


def test_a_planted_linear_map_is_recovered():
    reference = RNG.standard_normal((3000, 6)) @ RNG.standard_normal((6, 6))
    planted, shift = np.eye(6) + 0.4 * RNG.standard_normal((6, 6)), RNG.standard_normal(6)
    matrix, offsets = canonical_map(reference, reference @ planted.T + shift, pull=0)
    assert np.allclose(matrix @ planted, np.eye(6), atol=1e-4) and np.allclose(offsets, -matrix @ shift, atol=1e-4)
    few = canonical_map(reference[:4], reference[:4] @ planted.T)[0]
    centred = (reference[:4] - reference[:4].mean(axis=0)).T
    assert np.isfinite(few).all() and np.abs(few @ centred - centred).max() < 1


@pytest.mark.parametrize("name", MODELS)
def test_a_planted_channel_moves_the_mean_alike(speech, name):
    aligner, takes = speech(name)
    model, channel = aligner.model, np.linspace(-3, 2, 32)
    plain, changed = (
        adapt_mean(model, Voice(model.mean_prior), t) for t in (takes, distorted(takes, np.eye(32), channel))
    )
    assert np.allclose(changed.mean - plain.mean, channel, atol=1e-3)


@pytest.mark.parametrize("method", ["warp", "correlation", "descent", *Choice])
@pytest.mark.parametrize("name", MODELS)
def test_each_method_undoes_much_of_a_planted_distortion(speech, name, method):
    aligner, takes = speech(name)
    model, plain = aligner.model, Voice(aligner.model.mean_prior)
    dct = frontend.dct_matrix()
    turned = dct.T @ np.diag([1, -1, -1, 1, -1, *[1] * 27]) @ dct  # the net is proof against anything milder
    matrix = warp_matrix(0.72) if method == "warp" else 0.5 * (np.eye(32) + turned) if method == "descent" else turned
    heard = distorted(takes[5:], matrix, model.mean_prior - matrix @ model.mean_prior)
    fit = METHODS.get(method) or References(model, takes[5:], method).adapt
    clean, before = (mean_surprise(model, plain, held[3:]) for held in (takes[5:], heard))
    assert mean_surprise(model, fit(model, plain, heard[:3]), heard[3:]) < before - 0.3 * (before - clean) < before


def test_dtw_finds_a_planted_stretch():
    frames, stretch = RNG.standard_normal((6, 32)), [0, 0, 1, 2, 2, 2, 3, 4, 5]
    path, distance = pair_frames(frames, frames[stretch])
    assert path[:, 0].tolist() == stretch and distance == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_the_gradient_is_that_of_the_transform(name):
    transform, rng = load_model(name).transform, np.random.default_rng(1)
    frames, direction = rng.standard_normal((2, 30, 32))
    features, backward = differentiate(transform, frames, [13, 1, 16])
    assert np.allclose(features, np.vstack([transform.apply(part) for part in np.split(frames, [13, 14])]), atol=1e-3)
    outer = rng.standard_normal(features.shape)
    change = differentiate(transform, frames + 1e-7 * direction, [13, 1, 16])[0] - features
    assert (backward(outer) * direction).sum() == pytest.approx((change * outer).sum() / 1e-7, rel=1e-3)


@pytest.mark.parametrize("name", MODELS)
def test_the_criterion_has_its_gradient_and_minds_a_near_rival(speech, name):
    aligner, takes = speech(name)
    model, take = aligner.model, takes[0].take
    model = replace(model, tuning=replace(model.tuning, best_gaussians=len(model.codebook)))  # so that it is smooth
    features = Voice(model.mean_prior).features(model, take.log_mel)
    wrong = aligner.align(replace(take, words=("seven", "of", "clubs")), features)

    def surprise(features, enrolment):
        return Criterion(model, enrolment).surprise(Posteriors(model, features), [wrong])

    alone, (rivalled, pull) = surprise(features, [wrong])[0], surprise(features, [wrong, takes[0]])
    assert rivalled > alone + 1
    step = Posteriors(model, features).gradient(pull)
    step *= 0.02 / np.abs(step).max()
    change = surprise(features + step, [wrong, takes[0]])[0] - surprise(features - step, [wrong, takes[0]])[0]
    assert change / 2 == pytest.approx((Posteriors(model, features).gradient(pull) * step).sum(), rel=0.05)


def test_the_right_hypothesis_and_warp_class_are_chosen(speech):
    aligner, takes = speech("en-lda")
    low = distorted(takes[4:5], warp_matrix(1 / 1.12))[0].take
    hypotheses = [("five", "five"), low.words]
    voices = [fit_utterance(aligner, take, hypotheses, frontend.CHILD_WARPS, True) for take in (takes[4].take, low)]
    assert (voices[1].matrix @ np.arange(32))[16] > (voices[0].matrix @ np.arange(32))[16] + 0.5
    models = warp_class_models(aligner.model, takes, [0.88, 1.12])
    assert fit_ensemble([Aligner(model, [*low.words, "five"], "en") for model in models], low, hypotheses)[0] == 1


@pytest.mark.parametrize("equation", [1, 2])
def test_band_weights_of_one_return_the_codebook(equation):
    model = load_model("en-lda")
    covariances = model.codebook.covariances[:, :, None] * np.eye(32)
    assert np.allclose(weigh_bands(model, np.ones(32), equation).codebook.covariances, covariances, atol=1e-4)
    assert np.allclose(weigh_bands(model, np.full(32, 2), equation).codebook.covariances, 4 * covariances, atol=1e-3)


def test_a_weighted_band_counts_for_less():
    weights, bump = np.where(np.arange(32) // 8 == 2, 2.0, 1.0), np.outer(np.ones(30), np.arange(32) // 8 == 2)
    net, frames = load_model("en"), RNG.standard_normal((30, 32))
    assert np.allclose(
        weigh_bands(net, weights).transform.apply(frames), net.transform.apply(frames / weights), atol=1e-3
    )
    assert weigh_bands(net, weights).identity() != net.identity()
    lda = load_model("en-lda")
    step = lda.transform.apply(bump)[0] - lda.transform.offset
    plain, weighted = (weigh_bands(lda, w, 2).codebook.covariances for w in (np.ones(32), weights))
    assert (step @ np.linalg.inv(weighted) @ step).mean() < 0.7 * (step @ np.linalg.inv(plain) @ step).mean()


def test_the_five_distances():
    a = Codebook(np.array([[0.0, 0.0]]), np.array([[1.0, 1.0]]), np.array([2.0]))
    b = Codebook(np.array([[2.0, 0.0]]), np.array([[4.0, 1.0]]), np.array([2.0]))
    expected = [(5 / 4 + 8 - 2) / 4, 2 * np.log(3.5) - np.log(4), 1, 2, 2]
    assert [gaussian_distances(a, b, kind)[0, 0] for kind in Distance] == pytest.approx(expected)


@pytest.mark.parametrize("cluster", [cluster_densities, cluster_segments])
def test_a_foreign_phone_is_merged_first_and_into_its_twin(cluster):
    native = load_model("en-lda")
    phone_set = native.languages["en"]
    renamed = replace(phone_set, phones=tuple("ç" if phone == "SH" else phone for phone in phone_set.phones))
    accented = Segments(replace(native, languages={"en": renamed}), "en")
    clustered = cluster(Segments(native, "en"), accented, Distance.LOG_LIKELIHOOD, 0.0)
    assert clustered.foreign == {"ç": ["ʃ"]} and 0 < clustered.merges < 50
    assert np.allclose(clustered.model.weights.sum(axis=1), 1, atol=0.07)


def test_a_planted_mispronunciation_is_found(speech, tmp_path):
    aligner, takes = speech("en-lda")
    (tmp_path / "wrong").write_text("clubs K L IY1 B Z\n")
    wrong = Aligner(aligner.model, [word for a in takes[:5] for word in a.take.words], "en", [tmp_path / "wrong"])
    scores = score_phones(
        aligner.model, "en", wrong.align_all(Voice(aligner.model.mean_prior), [a.take for a in takes[:5]]) * 10
    )
    found = [m for m in scores.passing(1.03, 0.2) if m[:3] == ("IY", "L", "P")]
    assert found and min(scores.by_phone.values()) >= 1
    rule = Mapping("IY", "L", "P", "AH", 1.0, 9)
    assert with_variants([("L", "IY", "B", "IY")], [rule]) == [("L", "IY", "B", "IY"), ("L", "AH", "B", "IY")]


def test_a_script_covers_the_sounds_briefly():
    sentences = {text: tuple(text) for text in ("aaaa", "abc", "abcabcabc", "de", "")}
    assert choose_script(sentences, 2) == ["abc", "de"]
