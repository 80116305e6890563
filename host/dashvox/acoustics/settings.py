"""A model's settings as its file's header holds them. The keys are part of the format, and the field names are not."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashvox.acoustics.model import Calibration, CompetitorSettings, RejectionCosts, StepThresholds, Tuning
from dashvox.acoustics.packing import Packing
from dashvox.acoustics.transform import NetLayer, Timing

Header = dict[str, Any]


def _keys(keys: str, **renamed: str) -> dict[str, str]:
    """Each key with the field that it fills."""
    return {key: renamed.get(key, key) for key in keys.split()}


_KEYS: dict[type, dict[str, str]] = {
    Tuning: _keys("best_gaussians beam max_active active_per_label word_cost pause_cost skip_cost filler_cost"),
    RejectionCosts: _keys(
        "switch_cost rival_margin lead_margin wake_margin faint_cost haste_cost",
        rival_margin="filler_margin",
        haste_cost="short_word_cost",
    ),
    Calibration: _keys(
        "word sentence word_judge leftover_judge sentence_judge wake_judge typical_word typical_sentence",
        word="word_weights",
        sentence="sentence_weights",
        word_judge="word_mlp",
        leftover_judge="leftover_mlp",
        sentence_judge="sentence_mlp",
        wake_judge="wake_mlp",
    ),
    CompetitorSettings: _keys("common_words near_words kept_steps kept_gaussians shares_states"),
    StepThresholds: _keys("speech_floor speech_span mismatch_slack"),
    Packing: _keys("kept_weights gaussian_bits"),
    Timing: _keys("window stride delay"),
    NetLayer: _keys("gap rectified bypass limit bits"),
}


def stored(settings: object) -> Header:
    return {key: getattr(settings, name) for key, name in _KEYS[type(settings)].items()}


def fields_of(kind: type, header: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `kind`, as far as the header has them."""
    return {name: header[key] for key, name in _KEYS[kind].items() if key in header}


def pack_search(tuning: Tuning, calibration: Calibration) -> Header:
    """The key "tuning" holds what the decoder searches with, and "trained_costs" what was below the floors."""
    applied = calibration.applied_to(tuning)
    header = {"tuning": stored(applied) | stored(calibration.costs), "calibration": stored(calibration)}
    header["competitors"] = stored(calibration.competitors)
    if applied != tuning:
        header["trained_costs"] = {"word_cost": tuning.word_cost, "skip_cost": tuning.skip_cost}
    return header


def unpack_search(header: Mapping[str, Any]) -> tuple[Tuning, Calibration]:
    tuning = Tuning(**fields_of(Tuning, header["tuning"]))
    costs = RejectionCosts(**fields_of(RejectionCosts, header["tuning"]))
    if trained := header.get("trained_costs"):
        costs = replace(costs, least_word_cost=tuning.word_cost, least_skip_cost=tuning.skip_cost or 0.0)
        tuning = replace(tuning, **fields_of(Tuning, trained))
    weights = {name: tuple(values) for name, values in fields_of(Calibration, header["calibration"]).items()}
    competitors = CompetitorSettings(**fields_of(CompetitorSettings, header.get("competitors", {})))
    return tuning, Calibration(**weights, costs=costs, competitors=competitors)


def pack_thresholds(thresholds: StepThresholds, tuning: Tuning) -> Header:
    return {} if thresholds == _implied_thresholds(tuning) else {"step_thresholds": stored(thresholds)}


def unpack_thresholds(header: Mapping[str, Any], tuning: Tuning) -> StepThresholds:
    if "step_thresholds" in header:
        return StepThresholds(**fields_of(StepThresholds, header["step_thresholds"]))
    return _implied_thresholds(tuning)


def _implied_thresholds(tuning: Tuning) -> StepThresholds:
    """Those of a file that states none."""
    return StepThresholds(tuning.filler_cost / 2, tuning.filler_cost / 2, tuning.filler_cost / 4)
