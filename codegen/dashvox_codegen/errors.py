"""The exception for problems that the user can put right."""


class CodegenError(Exception):
    """A value that does not fit its table, a damaged image, or a missing or failing tool."""
