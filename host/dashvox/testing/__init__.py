"""The pytest plugin. docs/regression.md describes it."""
