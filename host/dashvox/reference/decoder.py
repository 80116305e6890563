"""The whole decoder. It sees its input at once, and works out what a streaming one does."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from dashvox.acoustics.frontend import FRAME_SAMPLES, HOP_SAMPLES
from dashvox.acoustics.profile import NO_WARP, Warp
from dashvox.aliases import Array
from dashvox.reference.acoustics import Acoustics, Frames, Scored
from dashvox.reference.echo import Cancelled
from dashvox.reference.endpoint import Endpoint
from dashvox.reference.foreground import HEARD_FRAMES, REPLAY_FRAMES, Foreground, Heard, look_ahead, step_levels
from dashvox.reference.loop import Loop
from dashvox.reference.reading import read_path
from dashvox.reference.result import Occasion, make_result, wake_confidence
from dashvox.reference.search import PAUSE_COLUMN, Search
from dashvox.reference.speaker import built_in_profile
from dashvox.reference.stages import Stage, Tracer
from dashvox.reference.verdict import is_promising, judge
from dashvox.reference.wake import Waker
from dashvox.reference.warping import apply_warp, estimate_warp
from dashvox.results import Event, Listener, Listening, Reason, Result
from dashvox_codegen.schema import Tables

ONSET_FRAMES = 3  # this many voiced frames in a row wake the decoder
PRE_ROLL_FRAMES = 40  # it then starts this far back
SETTLING_FRAMES = 64  # by when it has caught up; no utterance ends sooner, and it stays awake as long after an onset
ANSWERED_FRAMES = 24  # after a wake phrase, this much speech gets a result even if it is no command
RESPITE_FRAMES = 32  # always on, a second pass takes so long; tables without judges have it at once
_BLOCK_STEPS = 256


class Decoder:
    def __init__(
        self,
        tables: Tables,
        acoustics: Acoustics,
        listening: Listening,
        tracer: Tracer | None = None,
        on_event: Listener | None = None,
        echo: Cancelled | None = None,
    ) -> None:
        self.echo = echo
        self.tables, self.acoustics, self.listening, self.tracer = tables, acoustics, listening, tracer
        self.announce: Listener = on_event or (lambda event: None)
        self.search = Search(tables, tables.max_active, tables.history_records, listening.nbest)
        self.endpoint, self.foreground = Endpoint(self.search, listening), Foreground(tables)
        self.waker = Waker(tables, listening.wake_sensitivity_thousandths, tracer) if tables.wake_start else None
        self.wait: Event | None = None  # for a command after a wake phrase, as the event of its running out
        self.first_sample = listening.first_sample
        self.heard: list[Heard] = []  # the last steps
        self.rising = False  # the look-ahead is louder than they are
        self.search_frame = 0  # where the search began
        self.columns: list[int] = []  # of the best token after each step
        self.warp = profile.warp if (profile := built_in_profile(tables)) else NO_WARP

    @property
    def attentive(self) -> bool:
        """Whether commands are searched for."""
        return not self.waker or self.wait is not None

    def decode(self, samples: Array, woken: bool = False) -> Iterator[Result]:
        """What feeding `samples` and then finishing gives; if `woken`, after the button.

        The running mean carries over to the next call.
        """
        frames = self.acoustics.normalised_frames(samples)
        places = np.arange(len(frames.voiced))
        runs = places - np.maximum.accumulate(np.where(frames.voiced, -1, places))
        last_onsets = np.maximum.accumulate(np.where(runs >= ONSET_FRAMES, places, 0))
        self.foreground.linger(0, 0)
        self._await_command(self.first_sample, self.listening.wake_wait_ms * woken)
        start: int | None = 0
        while start is not None:
            start = yield from self._listen(frames, start, last_onsets, len(samples))
        self.first_sample += len(samples)

    def _listen(
        self, frames: Frames, start: int, last_onsets: Array, samples: int
    ) -> Generator[Result, None, int | None]:
        """Returns the frame from which the decoder starts afresh, if it does."""
        tables, count = self.tables, len(last_onsets)
        recent: deque[Array] = deque(maxlen=REPLAY_FRAMES)
        self._restart(start)
        if self.waker:
            self.waker.restart(self._sample_at(start))
        for step, costs in enumerate(self._hear(frames.cut(start), self.warp)):
            now, next_frame = start + step * tables.stride + look_ahead(tables), start + (step + 1) * tables.stride
            recent.append(costs)
            self._take_step(recent, next_frame)
            if not self.listening.always_on or now >= count or now - start < SETTLING_FRAMES:
                continue
            may_sleep = now - last_onsets[now] >= SETTLING_FRAMES
            if not self.attentive:
                sleeps = may_sleep and self.endpoint.is_idle()
            elif self.endpoint.is_reached(self.heard, self.rising, may_sleep and not self.waker):
                passed_twice = self._passes_twice(now + 1)
                decided = now + RESPITE_FRAMES * (passed_twice and tables.has_judges)
                if decided >= count:
                    yield from self._end(frames.cut(0, now + 1), samples)
                    return None
                yield from self._end(frames.cut(0, now + 1), decided * HOP_SAMPLES + FRAME_SAMPLES)
                sleeps = may_sleep and not self.wait
                if passed_twice and not sleeps:
                    return now + 1
                self._restart(next_frame)
            else:
                sleeps = False
                self._check_wait(next_frame)
            if sleeps:
                woken = int(np.searchsorted(last_onsets, now, side="right"))
                return max(now + 1, woken + 1 - PRE_ROLL_FRAMES) if woken < count else None
        yield from self._end(frames, samples)
        return None

    def _sample_at(self, frame: int) -> int:
        return self.first_sample + frame * HOP_SAMPLES

    def _restart(self, frame: int) -> None:
        self.search.restart()
        self.endpoint.restart()
        self.foreground.forget()
        self.search_frame, self.columns = frame, []

    def _await_command(self, sample: int, wait_ms: int) -> None:
        self.wait = Event("timeout", None, sample, sample + 16 * wait_ms, 0.0) if self.waker and wait_ms else None

    def _check_wait(self, next_frame: int) -> None:
        if (
            self.wait
            and self._sample_at(next_frame) >= self.wait.end_sample
            and not is_promising(self.search, self.heard)
        ):
            self.announce(self.wait)
            self.wait = None
            self._restart(next_frame)

    def _take_step(self, recent: deque[Array], next_frame: int) -> None:
        """A far louder voice or a wake phrase starts the utterance again, unless that sounds like a command so far."""
        if self.attentive:
            self._search(recent[-1], self.heard[-1])
            if self.foreground.overtaken and not is_promising(self.search, self.heard):
                self._search_again(recent, next_frame, REPLAY_FRAMES // self.tables.stride)
            elif self._echo_settles(next_frame) and not is_promising(self.search, self.heard):
                self._restart(next_frame)
        else:
            self.endpoint.count(self.heard[-1].speech(self.tables))
        waking = self.waker and self.waker.step(recent[-1], self.heard)
        if not waking or (self.wait and is_promising(self.search, self.heard)):
            return
        if not self._is_echo(waking.event.start_sample, waking.event.end_sample, waking.event.end_sample):
            self.announce(waking.event)
            self._await_command(waking.event.end_sample, self.listening.wake_wait_ms)
            self.foreground.linger(waking.level, waking.event.end_sample)
            self._search_again(recent, next_frame, waking.late)

    def _echo_settles(self, next_frame: int) -> bool:
        settled = self.echo.settled if self.echo else None
        return settled is not None and next_frame - self.tables.stride <= settled // HOP_SAMPLES < next_frame

    def _is_echo(self, *samples: int) -> bool:
        return bool(self.echo and self.echo.is_echo(*(sample - self.first_sample for sample in samples)))

    def _unless_echo(self, result: Result) -> Result:
        words = result.words
        if words and self._is_echo(words[0].start_sample, words[-1].end_sample, result.decided_sample):
            return replace(
                result, accepted=False, confidence=0.0, reason=Reason.NO_COMMAND, doubtful_slot=None, candidates=()
            )
        return result

    def _search_again(self, recent: deque[Array], next_frame: int, late: int) -> None:
        self._restart(next_frame - late * self.tables.stride)
        for place in range(-late, 0):
            self._search(recent[place], self.heard[place])

    def _search(self, costs: Array, heard: Heard) -> None:
        search = self.search
        terms = self.foreground.weigh(heard, self._sample_at(self.search_frame + search.steps * self.tables.stride))
        search.step(costs, terms)
        self.endpoint.count(terms.speech)
        self.columns.append(search.columns[search.tokens.node[search.leader()]])
        if self.tracer:
            self.tracer(Stage.SEARCH, search.row())

    def _hear(self, frames: Frames, warp: Warp) -> Iterator[Array]:
        """Each step's costs, of the columns and then of the loop's phones, once it has been added to `heard`."""
        tables, loop = self.tables, Loop(self.tables)
        for step, (costs, phones) in enumerate(self._scores(frames.normalised, warp)):
            level, envelope, self.rising = step_levels(tables, frames.levels, step)
            rival = loop.step(phones) if tables.has_judges else (0, 0)
            self.heard.append(Heard(level, envelope, costs[PAUSE_COLUMN].item(), *rival))
            del self.heard[:-HEARD_FRAMES]
            if self.tracer and tables.has_judges:
                self.tracer(Stage.FOREGROUND, np.array(self.heard[-1]))
            yield np.concatenate([costs, phones])

    def _scores(self, frames: Array, warp: Warp) -> Iterator[Scored]:
        """Block by block, each with all the context that its features depend on."""
        tables = self.tables
        memory = int(np.maximum(tables.layer_gaps, tables.layer_bypasses).sum()) + tables.window_frames
        for first in range(0, -(-len(frames) // tables.stride), _BLOCK_STEPS):
            context = min(first, memory)
            last = first + _BLOCK_STEPS + tables.delay + tables.window_frames
            block = frames[(first - context) * tables.stride : last * tables.stride]
            features = self.acoustics.features(apply_warp(warp, block) if tables.second_pass_frames else block)
            yield from self.acoustics.state_costs(features[context : context + _BLOCK_STEPS])

    def _passes_twice(self, end_frame: int) -> bool:
        fits = end_frame - self.search_frame <= self.tables.second_pass_frames
        return fits and self.search.has_begun() and not (self.endpoint.overlong or self.search.full)

    def _end(self, frames: Frames, samples: int) -> Iterator[Result]:
        """A second pass's warp is kept if its result is accepted."""
        own, warp = frames.cut(self.search_frame), self.warp
        if self._passes_twice(len(frames.voiced)):
            warp = estimate_warp(self.tables, own.normalised, np.array(self.columns))
            if self.tracer:
                self.tracer(Stage.WARPING, np.concatenate(warp))
            self._restart(self.search_frame)
            for costs in self._hear(own, warp):
                self._search(costs, self.heard[-1])
        result, level, awake = self._result(samples, steady=not own.voiced.any())
        if result.accepted:
            self.warp = warp
            self.foreground.linger(level, result.words[-1].end_sample)
            self._await_command(result.decided_sample, self.listening.follow_up_ms)
        if not self.listening.always_on or self._is_worth_reporting(result, awake):
            yield result

    def _result(self, samples: int, steady: bool) -> tuple[Result, int, bool]:
        """With the level of its words, and whether it has any after the wake phrase of version 1 tables."""
        search, tables = self.search, self.tables
        breaks_off = not search.may_end(search.leader()) and is_promising(search, self.heard)
        occasion = Occasion(
            lambda step: self.first_sample + min((self.search_frame + step * tables.stride) * HOP_SAMPLES, samples),
            self.first_sample + samples,
            1000 - self.listening.sensitivity_thousandths,
            self.endpoint.overlong or search.full,
            steady,
            int(search.tokens.score.min()) if breaks_off else None,
        )
        paths = search.best_paths()
        readings = [read_path(tables, path) for path in paths]
        verdicts = [judge(tables, self.heard, own, None if rank else self.tracer) for rank, own in enumerate(readings)]
        ranks = (make_result(tables, *own, occasion) for own in zip(paths, readings, verdicts, strict=True))
        best, *others = map(self._unless_echo, ranks)
        awake = bool(best.words) and wake_confidence(tables, readings[0]) >= occasion.threshold
        return replace(best, alternatives=tuple(others)), verdicts[0].level, awake

    def _is_worth_reporting(self, result: Result, awake: bool) -> bool:
        """A sentence that was begun or is accepted, and after a wake phrase any speech."""
        tables, search = self.tables, self.search
        answers = bool(self.waker) and search.speech * tables.stride >= ANSWERED_FRAMES * tables.speech_span_q3
        understood = result.accepted or bool(result.candidates)
        return (awake and search.has_begun()) or (tables.has_judges and understood) or answers
