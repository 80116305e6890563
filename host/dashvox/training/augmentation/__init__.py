"""Data augmentation: aligned speech at other speaking rates, and with other microphones, noises and voices."""
