"""A model's settings: what sets them, and how its file holds them."""

import json
from dataclasses import fields, replace

import numpy as np
import pytest
from parts import MODELS
from support import CARDS_GRAMMAR

from dashvox.acoustics import settings
from dashvox.acoustics.model import StepThresholds
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.compiler.pipeline import compile_grammar
from dashvox.grammar.loader import load_grammar
from dashvox_codegen.image import pack_image
from dashvox_codegen.schema import SPECS


def header_of(path):
    with np.load(path) as archive:
        return json.loads(archive["header"].tobytes())


def tables_of(model):
    return compile_grammar(model, load_grammar(CARDS_GRAMMAR)).tables


def reloaded(model, folder):
    save_model(model, folder / "model.dvm")
    return load_model(folder / "model.dvm")


def test_a_stored_model_is_saved_with_the_same_keys_and_values(tmp_path):
    reloaded(load_model(MODELS["tdnn"]), tmp_path)
    old, new = header_of(MODELS["tdnn"]), header_of(tmp_path / "model.dvm")
    assert new["calibration"] == old["calibration"] and old["tuning"].items() <= new["tuning"].items()


def test_every_field_of_the_settings_is_stored():
    apart = {"weights", "bias", "costs", "competitors", "least_word_cost", "least_skip_cost"}
    for kind, keys in settings._KEYS.items():
        names = getattr(kind, "_fields", None) or [field.name for field in fields(kind)]
        assert set(names) - apart == set(keys.values())


@pytest.mark.parametrize("saved", [False, True])
def test_the_filler_cost_sets_no_other_threshold(tmp_path, saved):
    model = load_model(MODELS["tdnn"])
    dearer = replace(model, tuning=replace(model.tuning, filler_cost=2 * model.tuning.filler_cost))
    before, after = tables_of(model), tables_of(reloaded(dearer, tmp_path) if saved else dearer)
    changed = {spec.name for spec in SPECS if not np.array_equal(getattr(before, spec.name), getattr(after, spec.name))}
    assert changed == {"filler_q3", "lead_filler_q3"}


@pytest.mark.parametrize("name", MODELS)
def test_a_new_model_gets_the_thresholds_that_its_kind_has_always_had(name):
    model = load_model(MODELS[name])
    assert replace(model, own_thresholds=None).step_thresholds() == model.step_thresholds()


def test_thresholds_reach_the_tables_through_a_file(tmp_path):
    model = replace(load_model(MODELS["tdnn"]), own_thresholds=StepThresholds(1.0, 2.0, 3.0))
    tables = tables_of(reloaded(model, tmp_path))
    assert (tables.speech_floor_q3, tables.speech_span_q3, tables.mismatch_slack_q3) == (8, 16, 24)


def test_the_floors_of_a_calibration_leave_the_trained_costs_as_they_are(tmp_path):
    model = load_model(MODELS["tdnn"])
    costs = replace(model.calibration.costs, least_word_cost=7.0, least_skip_cost=2.0)
    floored = reloaded(replace(model, calibration=replace(model.calibration, costs=costs)), tmp_path)
    assert floored.tuning == model.tuning
    assert header_of(tmp_path / "model.dvm")["tuning"]["word_cost"] == 7.0
    overwritten = replace(model, tuning=replace(model.tuning, word_cost=7.0, skip_cost=2.0))
    assert pack_image(tables_of(floored)) == pack_image(tables_of(overwritten)) != pack_image(tables_of(model))
