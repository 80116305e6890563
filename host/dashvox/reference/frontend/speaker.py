"""The driver's affine map of the normalised frames."""

from dashvox.acoustics.profile import Profile
from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import products, saturate, shift_round
from dashvox_codegen.schema import Tables


def built_in_profile(tables: Tables) -> Profile | None:
    return Profile.unpack(tables.profile.tobytes()) if len(tables.profile) else None


def speaker(profile: Profile | None, frames_q8: Array) -> Array:
    if not profile:
        return frames_q8
    return saturate(shift_round(products(frames_q8, profile.matrix_q12), 12) + profile.offsets_q8)
