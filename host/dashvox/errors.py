"""The exception for problems that the user can put right."""

from dashvox_codegen.errors import DashvoxError

__all__ = ["DashvoxError"]
