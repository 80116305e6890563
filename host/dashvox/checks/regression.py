"""What has changed since a golden trace was saved, in words."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from dashvox.checks.goldens import Golden, Run, TooNew, digest_of_tables
from dashvox.checks.lockstep import ValueComparison
from dashvox.checks.traces import Difference, Trace
from dashvox.engines.replay import TRACE_STAGES, Shown, replay_input
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.meaning import Meaning
from dashvox.results import Event, Listening, Result
from dashvox_codegen.folder import Build

_REQUEST = struct.Struct("<4x5i8xQ4i")
_SETTINGS = (
    "--stream",
    "the sensitivity in thousandths",
    "--nbest",
    "the trailing silence",
    "the longest utterance",
    "the first sample",
    "the wake phrase's sensitivity",
    "the wait after the wake phrase",
    "the follow-up",
    "--confirm (1) and --meanings (2)",
)


class GoldenComparison(ValueComparison):
    """After `finish`, `changes` has a line for each thing that differs. A damaged golden trace is one of them."""

    def __init__(self, golden: Golden, run: Run, build: Build, listening: Listening) -> None:
        self.changes: list[str] = []
        self._golden, self._damage, self._cause = golden, list[str](), ""
        version = build.manifest["version"]
        try:
            if digest := golden.tables_digest():
                is_same = digest == digest_of_tables(build.tables(build.grammar_number(run.grammar)))
                self._cause = "the tables are the same" if is_same else "the tables have changed"
            version = 1 if golden.is_of_first_release() else version
            self.changes += _other_inputs(golden, run, listening)
        except TooNew:
            raise
        except DashvoxError as error:
            self._damage.append(str(error))
        super().__init__(self._undamaged(), version)

    def finish(self, outcome: Trace) -> Difference | None:
        difference = super().finish(outcome)
        if self._damage:
            self.changes = self._damage[:1]
        elif difference:
            self.changes += [
                f"differs from {self._golden.folder} at {difference.place}: the golden trace has "
                f"{_shown(difference.found)}, the build has {_shown(difference.expected)}"
                + f"; {self._cause}"
                * bool(self._cause),
                self._outcome_change(outcome.as_of_version(self._version)),
            ]
        return difference

    def _undamaged(self) -> Iterator[Shown]:
        try:
            yield from self._golden.shown()
        except DashvoxError as error:
            self._damage.append(str(error))

    def _outcome_change(self, now: Trace) -> str:
        then = Trace(results=self.results, events=self.events).as_of_version(self._version)
        for kind, was, has in (
            ("utterance", list(map(_decision, then.results)), list(map(_decision, now.results))),
            ("event", list(map(_happening, then.events)), list(map(_happening, now.events))),
        ):
            if changed := _changed(was, has):
                number, before, after = changed[0]
                more = f"; {len(changed) - 1} more changed" * (len(changed) > 1)
                return f"a result changed: {kind} {number} was {before}, and is now {after}{more}"
        if difference := self.outcome_difference(replace(now, rows={})):
            return (
                f"no decision changed, but a detail did: {difference.row}, {difference.column}, "
                f"was {_shown(difference.found)}, and is now {_shown(difference.expected)}"
            )
        return "no result changed"


def _other_inputs(golden: Golden, run: Run, listening: Listening) -> Iterator[str]:
    saved, asked = golden.request(), replay_input(b"", listening, TRACE_STAGES)
    pairs = zip(_SETTINGS, _REQUEST.unpack(saved + asked[len(saved) :]), _REQUEST.unpack(asked), strict=True)
    if others := [f"{name} was {was}, and is {now}" for name, was, now in pairs if was != now]:
        yield f"{golden.folder} was saved with other options: {'; '.join(others)}"
    if not golden.has_audio(run.audio):
        yield f"{golden.folder} was saved from other audio, or for another format of the hardware's"


def _changed(was: Sequence[str], has: Sequence[str]) -> list[tuple[int, str, str]]:
    pairs = enumerate(zip_longest(was, has, fillvalue="absent"))
    return [(number, before, after) for number, (before, after) in pairs if before != after]


def _decision(result: Result) -> str:
    if result.accepted or result.confirm:
        return f'"{result.text}" -> {"confirm " * bool(result.confirm)}{Meaning(result.intent, result.slots)}'
    return f'"{result.text}" -> rejected' + (f" ({result.reason.replace('_', ' ')})" if result.reason else "")


def _happening(event: Event) -> str:
    return f'the wake phrase "{event.phrase}"' if event.phrase else "a timeout"


def _shown(value: object) -> object:
    return "nothing" if value is None else value
