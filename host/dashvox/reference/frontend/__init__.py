"""The front end: samples to normalised log-mel frames."""
