"""Long steps say how far they are. Nothing is shown unless the caller installs a display."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Step:
    title: str
    total: int = 0  # 0 if unknown
    done: int = 0


DISPLAY: ContextVar[Callable[[Step], AbstractContextManager[object]] | None] = ContextVar("display", default=None)


@contextmanager
def step(title: str, total: int = 0) -> Iterator[Step]:
    current = Step(title, total)
    if display := DISPLAY.get():
        with display(current):
            yield current
    else:
        yield current
