"""The Viterbi beam search, the phone loop, and the hypotheses that the search gives."""
