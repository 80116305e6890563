"""Shows the steps that are under way on a terminal, once they have taken a while, and leaves no trace."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from dashvox_codegen.progress import Step

if TYPE_CHECKING:
    from rich.console import RenderableType

_QUIET_S = 1.0
_BAR_WIDTH = 30


class TerminalProgress:
    def __init__(self) -> None:
        self._steps: list[Step] = []  # the innermost is last

    @contextmanager
    def show(self, step: Step) -> Iterator[None]:
        ended = threading.Event()
        painter = None if self._steps else threading.Thread(target=self._paint, args=(ended, monotonic()))
        self._steps.append(step)
        try:
            if painter:
                painter.start()
            yield
        finally:
            ended.set()
            if painter:
                painter.join()
            self._steps.pop()

    def _paint(self, ended: threading.Event, start: float) -> None:
        if ended.wait(_QUIET_S):
            return
        # Late, as most commands are done by now.
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        def line() -> "RenderableType":
            step, row = self._steps[-1], Table.grid(padding=(0, 1))
            count = f"{step.done:,} of {step.total:,}, " * bool(step.total)
            bar = ProgressBar(step.total or None, step.done, _BAR_WIDTH)
            row.add_row(step.title, bar, f"{count}{monotonic() - start:.0f} s")
            return row

        with Live(console=Console(stderr=True), get_renderable=line, transient=True, redirect_stdout=False):
            ended.wait()
