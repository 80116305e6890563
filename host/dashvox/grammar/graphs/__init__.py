"""Word graphs: finite automata over words, with marks for intents and slots."""
