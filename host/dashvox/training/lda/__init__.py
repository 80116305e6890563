"""The recipe of the linear transform, from a flat start."""
