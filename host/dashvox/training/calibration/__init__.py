"""What every model gets last: its confidence, and the templates that adaptation needs."""
