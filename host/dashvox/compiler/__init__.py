"""The passes from a model and a grammar to integer tables."""
