"""The whole decoder. It sees its input at once, and works out what a streaming one does."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from dashvox.acoustics.frontend import FRAME_SAMPLES, HOP_SAMPLES
from dashvox.acoustics.profile import NO_WARP, Warp
from dashvox.aliases import Array
from dashvox.reference.acoustics import Acoustics
from dashvox.reference.endpoint import Endpoint
from dashvox.reference.result import is_awake, make_result, read_path
from dashvox.reference.search import NO_RECORD, Search
from dashvox.reference.speaker import built_in_profile
from dashvox.reference.stages import Stage, Tracer
from dashvox.reference.warping import apply_warp, estimate_warp
from dashvox.results import Listening, Result
from dashvox_codegen.schema import Tables

ONSET_FRAMES = 3  # this many voiced frames in a row wake the decoder
PRE_ROLL_FRAMES = 40  # it then starts this far back
SETTLING_FRAMES = 64  # by when it has caught up; no utterance ends sooner, and it stays awake as long after an onset
_BLOCK_STEPS = 256


class Decoder:
    def __init__(
        self, tables: Tables, acoustics: Acoustics, listening: Listening, tracer: Tracer | None = None
    ) -> None:
        self.tables, self.acoustics, self.listening, self.tracer = tables, acoustics, listening, tracer
        self.search = Search(tables, listening.nbest)
        self.endpoint = Endpoint(self.search, listening)
        self.first_sample = listening.first_sample
        self.voiced: Array = np.zeros(0, bool)  # for each frame of the input
        self.search_frame = 0  # where the search began
        self.columns: list[int] = []  # of the best token after each step
        self.warp = profile.warp if (profile := built_in_profile(tables)) else NO_WARP

    def decode(self, samples: Array) -> Iterator[Result]:
        """What feeding `samples` and then finishing gives. The running mean carries over to the next call."""
        frames, self.voiced = self.acoustics.normalised_frames(samples)
        places = np.arange(len(frames))
        runs = places - np.maximum.accumulate(np.where(self.voiced, -1, places))
        last_onsets = np.maximum.accumulate(np.where(runs >= ONSET_FRAMES, places, 0))
        start: int | None = 0
        while start is not None:
            start = yield from self._listen(frames, start, last_onsets, len(samples))
        self.first_sample += len(samples)

    def _listen(
        self, frames: Array, start: int, last_onsets: Array, samples: int
    ) -> Generator[Result, None, int | None]:
        """Returns the frame from which the decoder starts afresh, if it does."""
        tables = self.tables
        look_ahead = tables.delay * tables.stride + (tables.window_frames + tables.stride + 1) // 2 - 1
        self._restart(start)
        for step, costs in enumerate(self._state_costs(frames[start:], self.warp)):
            self._step(costs)
            now = start + step * tables.stride + look_ahead
            if not self.listening.always_on or now >= len(frames) or now - start < SETTLING_FRAMES:
                continue
            may_sleep = now - last_onsets[now] >= SETTLING_FRAMES
            if self.endpoint.is_reached(may_sleep):
                busy_ms = (self.search.steps - self.endpoint.last_idle) * self.endpoint.step_ms
                overlong = busy_ms >= self.listening.max_utterance_ms
                passed_twice = yield from self._end(frames[: now + 1], now * HOP_SAMPLES + FRAME_SAMPLES, overlong)
                if may_sleep:
                    woken = int(np.searchsorted(last_onsets, now, side="right"))
                    return max(now + 1, woken + 1 - PRE_ROLL_FRAMES) if woken < len(frames) else None
                if passed_twice:
                    return now + 1
                self._restart(start + (step + 1) * tables.stride)
        yield from self._end(frames, samples, overlong=False)
        return None

    def _restart(self, frame: int) -> None:
        self.search.restart()
        self.endpoint.restart()
        self.search_frame, self.columns = frame, []

    def _step(self, costs: Array) -> None:
        self.search.step(costs)
        self.columns.append(self.tables.node_columns[self.search.tokens.node[self.search.leader()]])
        if self.tracer:
            self.tracer(Stage.SEARCH, np.column_stack(self.search.tokens[:-1]).ravel())

    def _state_costs(self, frames: Array, warp: Warp) -> Iterator[Array]:
        """Block by block, each with all the context that its features depend on."""
        tables = self.tables
        memory = int(np.maximum(tables.layer_gaps, tables.layer_bypasses).sum()) + tables.window_frames
        for first in range(0, -(-len(frames) // tables.stride), _BLOCK_STEPS):
            context = min(first, memory)
            last = first + _BLOCK_STEPS + tables.delay + tables.window_frames
            block = frames[(first - context) * tables.stride : last * tables.stride]
            features = self.acoustics.features(apply_warp(warp, block) if tables.second_pass_frames else block)
            yield from self.acoustics.state_costs(features[context : context + _BLOCK_STEPS])

    def _end(self, frames: Array, samples: int, overlong: bool) -> Generator[Result, None, bool]:
        """Returns whether there was a second pass. Its warp is kept if its result is accepted."""
        own, warp = frames[self.search_frame :], self.warp
        twice = len(own) <= self.tables.second_pass_frames and self._has_begun() and not (overlong or self.search.full)
        if twice:
            warp = estimate_warp(self.tables, own, np.array(self.columns))
            if self.tracer:
                self.tracer(Stage.WARPING, np.concatenate(warp))
            self._restart(self.search_frame)
            for costs in self._state_costs(own, warp):
                self._step(costs)
        for result in self._results(samples, overlong, steady=not self.voiced[self.search_frame : len(frames)].any()):
            self.warp = warp if result.accepted else self.warp
            yield result
        return twice

    def _has_begun(self) -> bool:
        return bool(self.search.tokens.history[self.search.leader()] != NO_RECORD)

    def _results(self, samples: int, cut: bool, steady: bool) -> Iterator[Result]:
        """Always on, only an utterance that began a sentence is reported."""
        search, tables, sensitivity = self.search, self.tables, self.listening.sensitivity_thousandths
        paths = search.best_paths()
        if self.listening.always_on and not (
            self._has_begun() and is_awake(tables, read_path(tables, paths[0]), sensitivity)
        ):
            return

        def sample_of(step: int) -> int:
            return self.first_sample + min((self.search_frame + step * tables.stride) * HOP_SAMPLES, samples)

        best, *others = (
            make_result(tables, path, sample_of, self.first_sample + samples, sensitivity, cut or search.full, steady)
            for path in paths
        )
        yield replace(best, alternatives=tuple(others))
