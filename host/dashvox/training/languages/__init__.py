"""Additional languages over one transform and codebook."""
