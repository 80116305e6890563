"""From compiled grammars to a folder of firmware, shrunk to fit a budget."""
