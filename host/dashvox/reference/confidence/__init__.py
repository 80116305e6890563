"""Confidence features, the confidence model and the accept/reject decision."""
