"""Further languages over one transform and codebook."""
