"""Lists of names, from text files, tables, playlists and phone books."""
