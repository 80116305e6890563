"""The integer decoder in NumPy, written apart from the C. Each module has a C file of the same name."""
