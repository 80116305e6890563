"""Tables of the frame levels, the phone loop and the filler costs."""

from typing import Any

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model, PhoneSet
from dashvox.aliases import Array
from dashvox.language.phones import as_ipa
from dashvox_codegen.schema import MOST_LOOP_PHONES

_HESITATIONS = "ə", "ʌ", "ɐ", "ɝ", "m", "h"
_RUMBLE_HZ = 250.0  # below this, a car is louder than its driver


def foreground_tables(model: Model, states: Array) -> dict[str, Any]:
    """`states` are those of the columns from 1 on."""
    penalties, centres_hz = model.calibration.costs, frontend.band_edges_hz()[1:-1]
    loudness = frontend.loudness_weights() / (1 + (_RUMBLE_HZ / centres_hz) ** 6)
    costs = {
        "loop_switch_q3": penalties.switch_cost,
        "filler_margin_q3": penalties.filler_margin,
        "lead_margin_q3": penalties.lead_margin,
        "wake_margin_q3": penalties.wake_margin,
        "faint_filler_q3": penalties.faint_cost,
        "short_word_q3": penalties.short_word_cost,
    }
    return {
        "level_costs_q3": np.rint(8 * np.log(loudness.max() / loudness)),
        **{name: round(8 * nats) for name, nats in costs.items()},
        **_loop_tables(model, states),
    }


def _loop_tables(model: Model, states: Array) -> dict[str, Any]:
    """A Gaussian belongs to the phone of the main language that weighs it most."""
    phone_set = model.loop_phone_set()
    hesitant = [number for number, sound in enumerate(as_ipa(phone_set.phones[1:]), 1) if sound in _HESITATIONS]
    order = list(dict.fromkeys([0, *hesitant, *range(len(phone_set.phones))]))[:MOST_LOOP_PHONES]
    owners = np.argmax([_phone_weights(model, phone_set, phone) for phone in order], axis=0)
    columns = np.append(0, _state_phones(model, owners)[states])
    return {
        "gaussian_phones": owners,
        "column_phones": np.pad(columns, (0, -len(columns) % 16)),
        "loop_phones": len(order),
        "hesitation_phones": len(hesitant),
    }


def _state_phones(model: Model, owners: Array) -> Array:
    """Maps each phone of any language to the loop's phone whose Gaussians have most of its weight."""
    codes = np.zeros(len(model.weights), int)
    for language in model.languages.values():
        for phone in range(1, len(language.phones)):
            shares = np.bincount(owners, _phone_weights(model, language, phone), 2)
            codes[language.tying[:, :, phone]] = 2 * (1 + shares[1:].argmax())
            codes[language.tying[0, :, phone]] += 1
    return codes


def _phone_weights(model: Model, phone_set: PhoneSet, phone: int) -> Array:
    states = np.unique(phone_set.tying[:, :, phone])
    return np.average(model.weights[states], axis=0, weights=model.state_counts[states] + 1)
