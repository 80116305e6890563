"""Format conversion and acoustic echo cancellation."""
