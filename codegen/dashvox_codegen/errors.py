"""The exceptions for problems that the user can put right."""


class DashvoxError(Exception):
    """Bad input or a missing tool. The message names the file, the place and the remedy."""


class CodegenError(DashvoxError):
    """A value that does not fit its table, a damaged build, or a tool that failed."""
