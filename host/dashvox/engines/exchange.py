"""Commands to a head unit and their answers, over a line that may lose, damage or double messages."""

import struct
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from dashvox.engines.lines import Line, UnitLost
from dashvox.engines.serial_link import Kind, Message, Receiver

REPEAT_S = 0.5
_MOST_UNANSWERED = 100  # so that message numbers do not wrap around
_ANSWERS: dict[int, Kind] = {
    Kind.HELLO: Kind.INFO,
    Kind.GET_PROFILE: Kind.PROFILE,
    Kind.GET_LEVELS: Kind.LEVELS,
    Kind.GET_BOOK: Kind.BOOK,
    Kind.GET_TOTALS: Kind.TOTALS,
    Kind.GET_IDENTITY: Kind.IDENTITY,
    Kind.GET_LIST: Kind.LIST,
    Kind.GET_CYCLES: Kind.CYCLES,
}
_LEAST_BYTES: dict[int, int] = {
    Kind.INFO: 10,
    Kind.DONE: 2,
    Kind.FAULT: 8,
    Kind.LEVELS: 24,
    Kind.BOOK: 16,
    Kind.TOTALS: 8,
    Kind.CYCLES: 12,
    Kind.IDENTITY: 4,
}


class Silence(Exception):
    """No answer came in time. `noisy` says whether other bytes did."""

    def __init__(self, noisy: bool) -> None:
        self.noisy = noisy


class _Unanswered(NamedTuple):
    message: Message
    frame: bytes
    on_refusal: Callable[[int], None]


class Exchange:
    """With `repeats`, a command whose answer does not come is sent again. A greeting always is."""

    def __init__(
        self,
        line: Line,
        on_message: Callable[[Message], None],
        on_fault: Callable[[str], None],
        repeats: bool,
        patience_s: float,
    ) -> None:
        self.line, self.repeats, self.patience_s = line, repeats, patience_s
        self.answers: dict[int, bytes] = {}  # the latest to each kind of question
        self.lost_answers = 0
        self._on_message, self._on_fault = on_message, on_fault
        self._receiver, self._unanswered = Receiver(), deque[_Unanswered]()
        self._previous: Message | None = None
        self._at_work = False  # a command has been answered since the greeting

    def await_start(self) -> None:
        """For a unit that has only just been switched on."""
        self._wait(lambda: Kind.INFO in self.answers)

    def forget_unanswered(self) -> None:
        self._unanswered.clear()

    def send(self, message: Message, on_refusal: Callable[[int], None], overlapping: bool = True) -> None:
        """Waits until the unit's ring has room; unless `overlapping`, until all earlier commands are answered."""
        frame = message.frame()
        ring_bytes = struct.unpack_from("<2H", self.answers[Kind.INFO])[1] if self._unanswered and overlapping else 0

        def has_room() -> bool:
            waiting = sum(len(earlier.frame) for earlier in self._unanswered)
            return not waiting or (len(frame) + waiting <= ring_bytes and len(self._unanswered) <= _MOST_UNANSWERED)

        self._wait(has_room)
        self.answers.pop(_ANSWERS.get(message.kind, 0), None)
        self._at_work &= message.kind != Kind.HELLO
        self._unanswered.append(_Unanswered(message, frame, on_refusal))
        self.line.write(frame)

    def settle(self) -> None:
        self._wait(lambda: not self._unanswered)

    def _wait(self, is_over: Callable[[], bool]) -> None:
        """Faults and stray bytes do not count as progress, so a wrong or babbling board is given up in time."""
        progress = sent = time.monotonic()
        noisy = False
        while not is_over():
            data = self.line.read()
            noisy |= bool(data)
            for message in self._receiver.take(data):
                if self._take(message):
                    progress = sent = time.monotonic()
            if is_over():
                return
            if (now := time.monotonic()) - progress > self.patience_s:
                raise Silence(noisy)
            last = self._unanswered[-1] if self._unanswered else None
            if last and now - sent > REPEAT_S and (self.repeats or last.message.kind == Kind.HELLO):
                self.line.write(last.frame)
                sent = now

    def _take(self, message: Message | None) -> bool:
        """Returns whether it shows that the unit is at work."""
        greeted = self._previous is not None
        if message is None or len(message.contents) < _LEAST_BYTES.get(message.kind, 0):
            if greeted:
                self._on_fault("damaged answers: 1")
            return False
        if message == self._previous or message.kind < Kind.INFO or not (greeted or message.kind == Kind.INFO):
            return False  # a double, an echo of the line, or what an earlier client left unread
        if message.kind == Kind.INFO and self._at_work:
            raise UnitLost(f"{self.line.name}: the head unit started anew; check its power supply and its watchdog")
        if (
            self._previous
            and message.kind != Kind.INFO
            and (lost := (message.number - self._previous.number - 1) % 256)
        ):
            self.lost_answers += lost
            self._on_fault(f"lost answers: {lost}")
        self._previous = message
        if message.kind == Kind.DONE:
            return self._take_done(*message.contents[:2])
        if message.kind in _ANSWERS.values():
            self.answers[message.kind] = message.contents
        else:
            self._on_message(message)
        return message.kind in (Kind.RESULT, Kind.EVENT, Kind.CHECKSUMS, Kind.VALUES)

    def _take_done(self, number: int, status: int) -> bool:
        """A question stays open if its answer was lost. A slow unit may still be answering the repeats of another."""
        done = next((waiting for waiting in self._unanswered if waiting.message.number == number), None)
        if not done:
            return True
        if not status and (answer := _ANSWERS.get(done.message.kind)) and answer not in self.answers:
            return False
        while self._unanswered.popleft() is not done:
            pass
        self._at_work = done.message.kind != Kind.HELLO
        if status:
            done.on_refusal(status)
        return True
