"""The exception for problems that the user can put right."""


class DashvoxError(Exception):
    """Bad input or a missing tool. The message names the file, the place and the remedy."""
