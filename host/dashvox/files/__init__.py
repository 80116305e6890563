"""Reading audio and text files as users have them, and writing output whole or not at all."""
