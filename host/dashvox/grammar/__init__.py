"""JSGF files and lists of names, to an automaton over words."""
