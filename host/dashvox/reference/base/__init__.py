"""Fixed-point arithmetic, and the stages at which engines are compared."""
