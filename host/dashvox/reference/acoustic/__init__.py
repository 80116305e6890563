"""The acoustic scorer: normalised frames to the cost of each HMM state."""
