"""Aligned speech made into examples: other paces, microphones, noises and voices."""
