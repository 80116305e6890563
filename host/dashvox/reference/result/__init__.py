"""The words, intent and slots of a hypothesis."""
