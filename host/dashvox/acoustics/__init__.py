"""The float model and its files: front end, transform, codebook, states and driver profiles."""
