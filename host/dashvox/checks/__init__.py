"""Judging a recognizer or a build: accuracy, the bit-exact proof, and JUnit reports of them."""
