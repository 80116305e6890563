"""Models and lexicons for many speakers with one accent."""

DEFAULT_SHARE = 0.8  # of the densities or segments that clustering merges
LEAST_SCORE, LEAST_SHARE = 1.02, 0.25  # by default, of a phone and of a mapping that give variants
