"""The C decoder through the Cython bridge."""

from collections.abc import Iterator, Mapping, Sequence

from dashvox import _bridge
from dashvox.aliases import Array
from dashvox.engines.intake import Intake
from dashvox.errors import DashvoxError
from dashvox.files.audio import check_samples
from dashvox.reference.base.stages import RawRow
from dashvox.reference.lists.filled import Filled
from dashvox.reference.lists.phones import slots_of
from dashvox.results import Event, Listener, Listening, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.image import pack_image
from dashvox_codegen.schema import Tables


def open_tables(tables: Tables) -> _bridge.Image:
    if isinstance(tables, Filled):
        image = open_tables(tables.base)
        image.lists = {slots_of(tables)[slot]: data for slot, data in tables.lists.items()}
        return image
    try:
        return _bridge.Image(pack_image(tables))
    except ValueError as error:
        raise DashvoxError(f"the decoder refuses these tables ({error}); copy or train the model again") from error


class Stream:
    """One decoder, fed as the audio arrives."""

    def __init__(
        self,
        image: _bridge.Image,
        listening: Listening,
        rows: list[RawRow] | None = None,
        on_event: Listener | None = None,
        audio: AudioFormat | None = None,
        only_confidence: bool = False,
        grammars: Mapping[str, _bridge.Image] | None = None,
    ) -> None:
        self._grammars, self._on_event = grammars or {}, on_event
        self._decoder = _bridge.Decoder(image, listening, rows, only_confidence, list(self._grammars.values()))
        self.enable_intents(listening.intents)
        self._layout = listening.channels or "m"
        audio = audio or (None if self._layout == "m" else AudioFormat(channels=self._layout))
        self._intake = Intake(image, audio, None if only_confidence else rows) if audio else None
        if self._intake and self._intake.canceller:
            self._decoder.set_canceller(self._intake.canceller)

    def feed(self, samples: Array) -> list[Result]:
        """Takes 16-bit samples at 16 kHz, a column for each channel, and returns the utterances that ended in them."""
        return list(self.hear(samples))

    def hear(self, samples: Array) -> Iterator[Result]:
        """The same, but each result is given before any later event."""
        samples = check_samples(samples, len(self._layout))
        return self.hear_frames(samples.tobytes()) if self._intake else self._decode(samples)

    def hear_frames(self, data: bytes) -> Iterator[Result]:
        """The same from the bytes of whole frames, for a stream that has a format."""
        assert self._intake
        for samples in self._intake.take(data):
            yield from self._decode(samples)

    def finish(self) -> list[Result]:
        """Ends the input. Push-to-talk gives exactly one result."""
        return list(self._finishing())

    def wake(self) -> None:
        """Stands in for the wake phrase. An utterance under way is dropped."""
        try:
            self._decoder.wake()
        except ValueError as error:
            raise DashvoxError("in tables of version 1 nothing stands in for the wake phrase; build again") from error

    def await_answer(self, wait_ms: int = Listening.wake_wait_ms) -> None:
        """Call it when the car has asked a question. Always on, silence then gives a timeout event."""
        if not 500 <= wait_ms <= 60_000:
            raise DashvoxError(f"the wait is {wait_ms} ms; choose from 500 to 60000")
        self._decoder.await_answer(wait_ms)

    def enable_intents(self, intents: Sequence[str] | None) -> None:
        """The commands of all others are rejected as disabled. None enables all."""
        names = [intents] if isinstance(intents, str) else None if intents is None else list(intents)
        try:
            self._decoder.enable_intents(names)
        except ValueError as error:
            raise DashvoxError(f"{', '.join(names or ())}: {error}; give the names of public rules") from error

    def set_grammar(self, name: str) -> None:
        """Switches to another of the recognizer's grammars, with all intents and no lists. What was learnt stays."""
        if name not in self._grammars:
            raise DashvoxError(f"{name}: no such grammar; choose one of: {', '.join(self._grammars)}")
        self._decoder.set_tables(self._grammars[name])

    def set_list(self, slot: str, names: bytes | None) -> None:
        """Fills a reserved slot with a list from `Recognizer.make_list`, or empties it."""
        try:
            self._decoder.set_list(slot, names)
        except ValueError as error:
            raise DashvoxError(
                f"<{slot}>: cannot be filled, as {error}; reserve the slot, and make its list again"
            ) from error

    def partial(self) -> Result:
        """The best words so far."""
        return Result.from_decoder([self._decoder.partial()])

    @property
    def awake(self) -> bool:
        return self._decoder.is_awake()

    def load_profile(self, profile: bytes) -> None:
        """Switches to a driver: the contents of a profile file."""
        try:
            self._decoder.load_profile(profile)
        except ValueError as error:
            raise DashvoxError(f"the decoder refuses this profile: {error}; adapt again") from error

    def save_profile(self) -> bytes:
        """The profile, with what has been learnt since it was loaded."""
        return self._decoder.save_profile()

    def reset_profile(self) -> None:
        self._decoder.reset_profile()

    def decode(self, samples: Array) -> Iterator[Result]:
        yield from self.hear(samples)
        yield from self.finish()

    def _finishing(self) -> Iterator[Result]:
        if self._intake:
            yield from self._decode(self._intake.finish())
        yield from self._pass_on(self._decoder.finish())

    def _decode(self, samples: Array) -> Iterator[Result]:
        while len(samples):
            used, ranks = self._decoder.feed(samples)
            samples = samples[used:]
            yield from self._pass_on(ranks)

    def _pass_on(self, ranks: list[bytes]) -> list[Result]:
        events = self._decoder.events
        while events:
            text = events.pop(0)
            if self._on_event:
                self._on_event(Event.from_decoder(text))
        return [Result.from_decoder(ranks)] if ranks else []
