"""Lists that are filled at run time, and grapheme-to-phoneme conversion (G2P)."""
