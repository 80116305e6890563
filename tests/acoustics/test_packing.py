"""Compact tables say what plain ones would."""

from dataclasses import replace

import numpy as np
import pytest
from support import CARDS_GRAMMAR, THREE_CARDS, cards_tables

from dashvox import Listening, Stream, read_audio
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.acoustics.packing import Packing, sparse, to_nibbles
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.compiler.pipeline import compile_grammar
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import load_grammar


def heard(model):
    tables = compile_grammar(model, load_grammar(CARDS_GRAMMAR)).tables
    (result,) = bridge_trace(open_tables(tables), read_audio(THREE_CARDS), Listening()).results
    return tables, result


def mean_confidence(tables):
    """Over the ways in which the steps can fall on the speech, which alone move it by 0.1."""
    image, samples = open_tables(tables), read_audio(THREE_CARDS)
    return np.mean([next(Stream(image, Listening()).decode(samples[cut:])).confidence for cut in range(0, 480, 40)])


def test_a_state_keeps_its_largest_weights_and_its_sum():
    weights = np.random.default_rng(0).dirichlet(np.ones(64), 5).astype(np.float32)
    packed = sparse(weights, 6)
    assert packed.sum(axis=1) == pytest.approx(1, abs=1e-5)
    assert [len(set(row)) for row in packed] == [25, 7, 7, 7, 7]
    assert np.array_equal(np.sort(packed)[:, -6:], np.sort(weights)[:, -6:])


def test_a_layer_of_four_bits_has_fifteen_levels_a_row():
    weights = np.random.default_rng(0).normal(0, [[1], [30], [0]], (3, 512))
    packed = to_nibbles(weights)
    assert [len(set(row)) for row in packed] == [15, 15, 1]
    assert np.linalg.norm(packed - weights) < 0.13 * np.linalg.norm(weights)


def test_plain_tables_of_the_same_weights_give_the_same_result():
    model = load_model("en")
    layers = tuple(replace(layer, bits=8) for layer in model.transform.layers)
    plain_tables, plain = heard(replace(model, packing=Packing(), transform=replace(model.transform, layers=layers)))
    tables, result = heard(model)
    assert len(tables.net_nibbles) and len(tables.byte_means) and len(tables.sparse_weights_q3)
    assert not len(plain_tables.net_nibbles) + len(plain_tables.byte_means) + len(plain_tables.sparse_weights_q3)
    assert (result.text, result.accepted) == (plain.text, True)
    assert mean_confidence(tables) == pytest.approx(mean_confidence(plain_tables), abs=0.02)


@pytest.mark.parametrize("kind", ["lda", "full"])
def test_any_model_can_be_packed(models, kind):
    tables, result = heard(replace(load_model(models[kind]), packing=Packing(8, gaussian_bits=8)))
    assert len(tables.sparse_weights_q3) and bool(len(tables.byte_means)) == (kind == "lda")
    assert reference_trace(tables, read_audio(THREE_CARDS), Listening()).results == [result]


def test_a_model_file_keeps_the_packing(tmp_path):
    save_model(load_model("en"), tmp_path / "again.dvm")
    tables, _ = heard(load_model(tmp_path / "again.dvm"))
    for name in ("net_nibbles", "byte_means", "sparse_weights_q3"):
        assert np.array_equal(getattr(tables, name), getattr(cards_tables(), name))
