"""Notes about input that was skipped or looks wrong. They are warnings of the logger `dashvox`."""

import logging
from collections.abc import Sequence

LOGGER = logging.getLogger("dashvox")
_MOST_LISTED = 20


def note(message: str) -> None:
    LOGGER.warning("%s", message)


def note_each(messages: Sequence[str], summary: str, most: int | None = _MOST_LISTED) -> None:
    """Up to `most` of the messages, and then the summary, which counts them all. Nothing if there are none."""
    for message in messages[:most]:
        note(message)
    if messages:
        note(summary)
