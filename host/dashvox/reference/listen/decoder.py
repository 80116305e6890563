"""The listening state machine. It may look ahead in its input, and works out what the streaming decoder does."""

from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from dashvox.acoustics.frontend import FRAME_SAMPLES, HOP_SAMPLES, frame_count
from dashvox.acoustics.profile import NO_WARP, Warp
from dashvox.aliases import Array
from dashvox.reference.acoustic.scorer import Scored
from dashvox.reference.audio.echo import Cancelled
from dashvox.reference.base.signals import Signal
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.compat.rules import is_reportable, second_pass_delay_frames
from dashvox.reference.confidence.competitors import Competitors
from dashvox.reference.confidence.estimate import Confidence
from dashvox.reference.frontend.speaker import built_in_profile
from dashvox.reference.frontend.warping import apply_warp, estimate_warp
from dashvox.reference.listen.acoustics import Acoustics, IntegerAcoustics
from dashvox.reference.listen.frames import FrameBuffer
from dashvox.reference.listen.outcome import Ended, conclude
from dashvox.reference.listen.utterance import Utterance
from dashvox.reference.listen.wake import Spotter
from dashvox.reference.search.step_log import StepLog, look_ahead
from dashvox.results import Event, Listener, Listening, Result
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import (
    ANSWERED_FRAMES,
    CARRY_OVER_LEVEL,
    PRE_ROLL_FRAMES,
    REPLAY_FRAMES,
    SETTLING_FRAMES,
)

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
        self.echo, self.listening, self.tracer = echo, listening, tracer
        self.announce: Listener = on_event or (lambda event: None)
        self._take_tables(tables, acoustics)
        self.wait: Event | None = None  # the event that ends the wait for a command
        self.first_sample, self.threshold = listening.first_sample, 1000 - listening.sensitivity_thousandths
        self.search_frame = 0  # where the search began
        self.warp = profile.warp if (profile := built_in_profile(tables)) else NO_WARP
        self._finishes = True  # the input that is being decoded, or else the last one

    def _take_tables(self, tables: Tables, acoustics: Acoustics) -> None:
        self.tables, self.acoustics, listening, tracer = tables, acoustics, self.listening, self.tracer
        self.log, self.competitors = StepLog(tables, tracer), Competitors(tables)
        self.utterance = Utterance(tables, listening, self.log, tracer)
        self.spotter = Spotter(tables, listening.wake_sensitivity_thousandths, tracer) if tables.wake_start else None

    def set_tables(self, tables: Tables) -> None:
        """As `dvx_set_tables`, between two inputs, and for tables of the same model."""
        before, foreground, acoustics = self.acoustics, self.utterance.foreground, IntegerAcoustics(tables, self.tracer)
        assert isinstance(before, IntegerAcoustics)
        acoustics.mean, acoustics.profile = before.mean, before.profile
        self._take_tables(tables, acoustics)
        self.utterance.search.enable(None)
        self.utterance.foreground.carry_over(foreground.carried_level + CARRY_OVER_LEVEL, foreground.carried_sample)

    @property
    def attentive(self) -> bool:
        """Whether commands are searched for."""
        return not self.spotter or self.wait is not None

    def decode(self, samples: Signal, woken: bool = False, answer_ms: int = 0, finish: bool = True) -> Iterator[Result]:
        """What feeding `samples` and then finishing gives. The CMN mean carries over to the next call.

        If `woken`, the button was pressed first. With `answer_ms`, an answer is awaited for so long. Without `finish`,
        an utterance that is under way at the end is dropped, as by any call that begins the next turn of a dialogue.
        """
        frames = FrameBuffer(self.acoustics.frame_blocks(samples), frame_count(len(samples)))
        if self._finishes or woken:
            self.utterance.foreground.carry_over(0, 0)
            self._await_command(self.first_sample, self.listening.wake_wait_ms * woken)
        if answer_ms:
            self._start_wait(self.first_sample, answer_ms)
        self._finishes = finish
        start: int | None = 0
        while start is not None:
            start = yield from self._listen(frames, start, len(samples))
        frames.finish()
        self.first_sample += len(samples)

    def _listen(self, frames: FrameBuffer, start: int, samples: int) -> Generator[Result, None, int | None]:
        """Returns the frame from which the decoder starts afresh, if it does."""
        tables, count = self.tables, frames.count
        recent: deque[Array] = deque(maxlen=REPLAY_FRAMES)
        self._restart(start)
        if self.spotter:
            self.spotter.restart(self._sample_at(start))
        for step, costs in enumerate(self._hear(frames, start, count, self.warp)):
            now, next_frame = start + step * tables.stride + look_ahead(tables), start + (step + 1) * tables.stride
            if now >= count and not self._finishes:
                break
            recent.append(costs)
            self._take_step(recent, next_frame)
            if not self.listening.always_on or now >= count or now - start < SETTLING_FRAMES:
                continue
            may_sleep = now - frames.last_onset(now) >= SETTLING_FRAMES
            if not self.attentive:
                sleeps = may_sleep and self.utterance.endpoint.is_idle()
            elif self.utterance.has_ended(may_sleep and not self.wait):
                passed_twice = self._passes_twice(now + 1)
                decided = now + second_pass_delay_frames(tables) * passed_twice
                if decided >= count:
                    yield from self._end(frames, now + 1, samples) if self._finishes else ()
                    return None
                yield from self._end(frames, now + 1, decided * HOP_SAMPLES + FRAME_SAMPLES)
                sleeps = may_sleep and not self.wait
                if passed_twice and not sleeps:
                    return now + 1
                self._restart(next_frame)
            else:
                sleeps = False
                self._check_wait(next_frame)
            if sleeps:
                woken = frames.next_onset(now)
                return None if woken is None else max(now + 1, woken + 1 - PRE_ROLL_FRAMES)
        yield from self._end(frames, count, samples) if self._finishes else ()
        return None

    def _sample_at(self, frame: int) -> int:
        return self.first_sample + frame * HOP_SAMPLES

    def _restart(self, frame: int) -> None:
        self.utterance.start(self._sample_at(frame))
        self.search_frame = frame

    def _await_command(self, sample: int, wait_ms: int) -> None:
        """Without a wake phrase, only a question starts a wait."""
        self._start_wait(sample, wait_ms if self.spotter else 0)

    def _start_wait(self, sample: int, wait_ms: int) -> None:
        self.wait = Event("timeout", None, sample, sample + 16 * wait_ms, 0.0) if wait_ms else None

    def _check_wait(self, next_frame: int) -> None:
        if self.wait and self._sample_at(next_frame) >= self.wait.end_sample and not self.utterance.is_promising():
            self.announce(self.wait)
            self.wait = None
            if self.spotter:
                self._restart(next_frame)

    def _take_step(self, recent: deque[Array], next_frame: int) -> None:
        """A far louder voice or a wake phrase starts the utterance again, unless that sounds like a command so far."""
        if self.attentive:
            self.utterance.step(recent[-1], self.log.steps[-1])
            if self.utterance.foreground.taken_over and not self.utterance.is_promising():
                self._search_again(recent, next_frame, REPLAY_FRAMES // self.tables.stride)
            elif self._echo_settles(next_frame) and not self.utterance.is_promising():
                self._restart(next_frame)
        else:
            self.utterance.endpoint.count(self.log.steps[-1].speech(self.tables))
        detection = self.spotter and self.spotter.step(recent[-1], self.log.steps)
        if not detection or (self.wait and self.utterance.is_promising()):
            return
        if not self._is_echo(detection.event.start_sample, detection.event.end_sample, detection.event.end_sample):
            self.announce(detection.event)
            self._await_command(detection.event.end_sample, self.listening.wake_wait_ms)
            self.utterance.foreground.carry_over(detection.level, detection.event.end_sample)
            self._search_again(recent, next_frame, detection.late)

    def _echo_settles(self, next_frame: int) -> bool:
        settled = self.echo.settled if self.echo else None
        return settled is not None and next_frame - self.tables.stride <= settled // HOP_SAMPLES < next_frame

    def _is_echo(self, *samples: int) -> bool:
        return bool(self.echo and self.echo.is_echo(*(sample - self.first_sample for sample in samples)))

    def _search_again(self, recent: deque[Array], next_frame: int, late: int) -> None:
        self._restart(next_frame - late * self.tables.stride)
        for place in range(-late, 0):
            self.utterance.step(recent[place], self.log.steps[place])

    def _hear(self, frames: FrameBuffer, first: int, end: int, warp: Warp) -> Iterator[Array]:
        for costs in self.log.follow(self._scores(frames.normalised(first, end), warp), frames.levels(first, end)):
            self.competitors.add_step(self.log.steps[-1], self.log.best)
            yield costs

    def _scores(self, frames: Signal, warp: Warp) -> Iterator[Scored]:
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
        return fits and self.utterance.search.has_begun() and not self.utterance.is_cut()

    def _end(self, frames: FrameBuffer, end: int, samples: int) -> Iterator[Result]:
        """A second pass's warp is kept if its result is accepted."""
        first, warp = self.search_frame, self.warp
        if self._passes_twice(end):
            warp = estimate_warp(self.tables, frames.normalised(first, end)[:], np.array(self.utterance.columns))
            if self.tracer:
                self.tracer(Stage.WARPING, np.concatenate(warp))
            self._restart(first)
            for costs in self._hear(frames, first, end, warp):
                self.utterance.step(costs, self.log.steps[-1])
        ended = Ended(self.utterance, self.competitors, self.first_sample + samples, not frames.has_voice(first, end))
        best, confidence = conclude(ended, self._is_echo, self.tracer)
        if best.accepted:
            self.warp = warp
            self.utterance.foreground.carry_over(confidence.level, best.words[-1].end_sample)
            self._await_command(best.decided_sample, self.listening.follow_up_ms)
        if not self.listening.always_on or self._is_worth_reporting(best, confidence):
            yield best

    def _is_worth_reporting(self, result: Result, confidence: Confidence) -> bool:
        """Always on, stray sounds give no result. After a wake phrase or a question, any speech does."""
        tables, search = self.tables, self.utterance.search
        answers = (
            bool(self.spotter or self.wait) and search.speech * tables.stride >= ANSWERED_FRAMES * tables.speech_span_q3
        )
        return is_reportable(tables, result, confidence, self.threshold, search.has_begun()) or answers
