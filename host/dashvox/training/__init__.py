"""Training: from Kaldi data directories to a model."""
