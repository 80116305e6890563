"""A few updates of each kind on one batch, which must be learnt; and the files that hold a training's state."""

import numpy as np
import pytest
import scipy.sparse
import torch

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import PhoneSet
from dashvox.errors import DashvoxError
from dashvox.training.augmentation.examples import Batch
from dashvox.training.net.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from dashvox.training.net.mmi import Mmi
from dashvox.training.net.network import TIMING, Network, residual_shapes
from dashvox.training.net.options import NetOptions
from dashvox.training.net.scorers import TRAINING_SHARPNESS, Mixtures, OutputLayer
from dashvox.training.net.stages import resume
from dashvox.training.net.trainable import TrainableModel, numbered_alone, numbered_together
from dashvox.training.net.trainer import Trainer, accumulate_gradient

PHONES = PhoneSet.untied(("SIL", "a", "i", "s"), 2)
STATES = PHONES.state_count
MMI = Mmi(scipy.sparse.csr_array((1 - np.eye(STATES)) / (STATES - 1)), np.full(STATES, 1 / STATES))


def new_model(softmax=True, mixtures=False, languages=("en",)):
    torch.manual_seed(0)
    rng, sizes = np.random.default_rng(0), [STATES - 1] * len(languages)
    codebook = Codebook(rng.normal(0, 0.3, (32, 32)), np.ones((32, 32)), np.ones(32))
    scorer = Mixtures(codebook, rng.dirichlet(np.ones(32), 1 + sum(sizes)), sizes) if mixtures else None
    network, layers = Network(residual_shapes(32, 32), TIMING), [OutputLayer(STATES) for _ in languages if softmax]
    return TrainableModel(np.zeros(32, np.float32), dict.fromkeys(languages, PHONES), network, layers, scorer)


@pytest.fixture(scope="module")
def batch():
    torch.set_num_threads(1)
    rng = np.random.default_rng(1)
    states = np.repeat(rng.integers(STATES, size=(6, 4)), 4, axis=0)
    windows = rng.normal(0, 4, (STATES, 160))[np.pad(states, ((0, TIMING.delay), (0, 0)))]
    return Batch((windows + rng.normal(0, 1, windows.shape)).astype(np.float32), states, np.ones(states.shape, bool))


def losses(model, batch, teacher=None):
    trainer, found = Trainer(model, rate_scale=3), []
    for _ in range(50):
        found.append(accumulate_gradient(model, 0, batch, MMI, teacher))
        trainer.step(1)
    return found


@pytest.mark.parametrize(("softmax", "mixtures"), [(True, False), (True, True), (False, True)])
def test_the_labels_are_learnt(batch, softmax, mixtures):
    model = new_model(softmax, mixtures)
    model.network.narrow()
    before = [parameter.detach().clone() for parameter in model.parameters()]
    found = losses(model, batch)
    assert found[-1] < 0.5 * found[0]
    assert not any(map(torch.equal, before, model.parameters()))


def test_a_student_learns_from_its_teacher_and_not_from_the_labels(batch):
    losses(teacher := new_model(), batch)
    student = new_model()
    losses(student, batch._replace(states=np.zeros_like(batch.states)), teacher)
    heard = student.posteriors(torch.from_numpy(batch.windows), MMI.priors).argmax(2).numpy()
    assert (heard == batch.states).mean() > 0.9


def test_steps_that_are_not_taught_give_no_gradient(batch):
    taught, gradients = batch.taught * np.array([True, True, True, False]), []
    for shift in (0, 1):
        states, model = np.where(taught, batch.states, (batch.states + shift) % STATES), new_model(mixtures=True)
        accumulate_gradient(model, 0, Batch(batch.windows, states, taught), MMI)
        gradients.append(model.network.weights[0].grad)
    assert gradients[0].any() and torch.equal(*gradients)


def test_a_checkpoint_keeps_the_unrounded_weights(tmp_path, batch):
    model, options = new_model(mixtures=True, languages=("en", "de")), NetOptions(channels=(32, 32), seed=7)
    windows = torch.from_numpy(batch.windows)
    model.network.calibrate(windows)
    model.network.narrow()
    model.mixtures.keep(4)
    save_checkpoint(Checkpoint(model, 120, options), tmp_path / "a.ckpt")
    again = load_checkpoint(tmp_path / "a.ckpt")
    assert (again.update, again.options) == (120, options)
    assert all(map(torch.equal, model.parameters(), again.model.parameters()))
    assert torch.equal(*(own.mixtures(own.network(windows), 1) for own in (model, again.model)))


@pytest.mark.parametrize(
    ("languages", "given", "until", "message"),
    [
        (["en", "de"], {}, 120, "choose from 121 to 15000"),
        (["en", "de"], {"updates": 100}, None, "give more --updates"),
        (["en", "de"], {"channels": (64, 64)}, None, "has settled --channels"),
        (["en", "de"], {"gaussians": 64}, None, "has settled --gaussians"),
        (["en", "fr"], {}, None, "does not know 'fr'"),
        (["en"], {}, None, "add --data de=DIR"),
    ],
)
def test_a_stage_that_does_not_fit_its_checkpoint_is_refused(tmp_path, languages, given, until, message):
    model = new_model(mixtures=True, languages=("en", "de"))
    save_checkpoint(Checkpoint(model, 120, NetOptions()), tmp_path / "a.ckpt")
    with pytest.raises(DashvoxError, match=message):
        resume(tmp_path / "a.ckpt", languages, given, until)


def test_a_stage_may_leave_out_a_language_before_there_is_a_codebook(tmp_path):
    model = new_model(languages=("en", "de", "fr"))
    save_checkpoint(Checkpoint(model, 120, NetOptions(seed=3)), tmp_path / "a.ckpt")
    start, options = resume(tmp_path / "a.ckpt", ["fr", "en"], {"augmentation": {"road": 0.5}}, None)
    assert list(start.model.languages) == ["en", "fr"] and (options.seed, options.augmentation.road) == (3, 0.5)
    assert torch.equal(start.model.output_layers[1].weight, model.output_layers[2].weight)


def test_a_damaged_checkpoint_is_named(tmp_path):
    save_checkpoint(Checkpoint(new_model(), 1, NetOptions()), path := tmp_path / "a.ckpt")
    path.write_bytes(path.read_bytes()[:-1000])
    with pytest.raises(DashvoxError, match=r"a\.ckpt: is damaged"):
        load_checkpoint(path)


def test_languages_numbered_together_share_only_the_silence_state():
    together = numbered_together({"en": PHONES, "de": PHONES})
    assert set(together["en"].tying.flat) & set(together["de"].tying.flat) == {0}
    assert np.array_equal(numbered_alone(together["de"]).tying, PHONES.tying)


def test_the_mixtures_and_their_gradient_equal_the_plain_formula():
    mixtures, slope = new_model(mixtures=True).mixtures, torch.randn(5, 3, STATES)
    features = torch.randn(5, 3, 32, requires_grad=True)
    distances = (features[:, :, None] - mixtures.means) ** 2 / mixtures.log_variances.exp() + mixtures.log_variances
    values, best = (-0.5 * distances.sum(3)).topk(mixtures.best_count)
    weights = torch.cat(list(mixtures.logits), 1).softmax(0)
    plain = ((TRAINING_SHARPNESS * values).softmax(2)[..., None] * weights[best]).sum(2)
    assert torch.allclose(mixtures(features), plain, atol=1e-5)
    inputs = [features, *mixtures.parameters()]
    for own, wanted in zip(*(torch.autograd.grad(y, inputs, slope) for y in (mixtures(features), plain)), strict=True):
        assert torch.allclose(own, wanted, atol=1e-5) and wanted.abs().max() > 1e-3
