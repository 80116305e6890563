"""What every model gets last: its confidence model, and the state means that adaptation needs."""
