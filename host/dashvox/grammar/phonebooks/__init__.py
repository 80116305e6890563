"""Lists of names, from text files, tables and phone books."""
