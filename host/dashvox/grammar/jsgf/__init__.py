"""JSGF text to a syntax tree."""
