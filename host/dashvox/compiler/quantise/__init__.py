"""A float model and a search graph to the integer tables. Each function gives some fields of `Tables`."""
