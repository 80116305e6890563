"""Models and lexicons for many speakers with one accent."""
