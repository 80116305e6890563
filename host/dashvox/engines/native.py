"""The C decoder through the Cython bridge."""

from collections.abc import Iterator

from dashvox import _bridge
from dashvox.aliases import Array
from dashvox.engines.intake import Intake
from dashvox.errors import DashvoxError
from dashvox.files.audio import check_samples
from dashvox.reference.base.stages import RawRow
from dashvox.results import Event, Listener, Listening, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.image import pack_image
from dashvox_codegen.schema import Tables


def open_tables(tables: Tables) -> _bridge.Image:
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
    ) -> None:
        self._decoder, self._on_event = _bridge.Decoder(image, listening, rows, only_confidence), on_event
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
