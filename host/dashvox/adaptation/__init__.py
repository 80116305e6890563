"""Adaptation to a speaker, an accent, a microphone or a noise. docs/adaptation.md gives the methods."""
