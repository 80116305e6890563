from collections.abc import Sequence

from dashvox.aliases import Array
from dashvox.reference.base.stages import RawRow
from dashvox.reference.lists.entries import Entry
from dashvox.results import Listening
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.speller import Speller

def status_text(status: int) -> str: ...

class Image:
    """A table image, opened and checked by the C loader. Raises ValueError if it is refused."""

    lists: dict[str, bytes]  # that each of its decoders starts with, by their slots

    def __init__(self, image: bytes) -> None: ...
    def rows(self) -> list[RawRow]:
        """The tables as the C code sees them."""

    def contacts_size(self, contacts: Sequence[tuple[str, str]]) -> int: ...
    def with_contacts(self, contacts: Sequence[tuple[str, str]], size: int) -> tuple[Image, int, str]:
        """The filled tables in `size` bytes, how many names they hold, and why it stopped if it did."""

    def with_book(self, entries: Sequence[Entry], size: int, speller: Speller | None = None) -> tuple[Image, int, str]:
        """The same with values and weights. With a G2P model, entries need no phones."""

    def takes_entries(self, entries: Sequence[Entry], spellers: Sequence[Speller] = ()) -> list[bool]:
        """Whether `make_list` would take each, if it had room."""

    def list_size(self, entries: Sequence[Entry], spellers: Sequence[Speller] = ()) -> int: ...
    def make_list(
        self, entries: Sequence[Entry], size: int, spellers: Sequence[Speller] = ()
    ) -> tuple[bytes, int, str]:
        """The list that `size` bytes give, how many entries it holds, and why it stopped if it did."""

    def check_list(self, data: bytes) -> None:
        """Raises ValueError if a saved list is refused."""

def open_bundle(data: bytes) -> tuple[bytes, list[list[RawRow]]]:
    """Its metadata, and each grammar's tables as the C code sees them. Raises ValueError if it is refused."""

class Converter:
    memory_size: int

    def __init__(self, audio: AudioFormat) -> None: ...
    def convert(self, data: bytes) -> Array:
        """From whole frames, to rows of the microphone and the playback at 16 kHz."""

    def take_levels(self) -> dict[str, int]: ...

class Canceller:
    memory_size: int

    def __init__(self, image: Image, played: int) -> None: ...
    def cancel(self, frames: Array) -> Array: ...
    def finish(self) -> Array: ...
    def delay_ms(self) -> int: ...

class Decoder:
    """Results are JSON objects, best first. If `rows` is given, every stage's rows are appended to it."""

    memory_size: int
    events: list[bytes]  # JSON objects are appended as they happen

    def __init__(
        self,
        image: Image,
        listening: Listening,
        rows: list[RawRow] | None = None,
        only_confidence: bool = False,
        others: Sequence[Image] = (),
    ) -> None:
        """With `only_confidence`, only the competitors' margins and the confidence features are appended.

        It has the memory to switch to any of the `others`.
        """

    def feed(self, samples: Array) -> tuple[int, list[bytes]]:
        """How many samples it took, and the results if an utterance ended there."""

    def feed_frames(self, frames_q8: Array) -> list[list[bytes]]:
        """Log-mel frames in place of samples, for training."""

    def set_canceller(self, canceller: Canceller) -> None: ...
    def wake(self) -> None: ...
    def await_answer(self, wait_ms: int) -> None: ...
    def enable_intents(self, names: Sequence[str] | None) -> None: ...
    def set_tables(self, image: Image) -> None: ...
    def set_list(self, slot: str, data: bytes | None) -> None: ...
    def finish(self) -> list[bytes]: ...
    def partial(self) -> bytes: ...
    def is_awake(self) -> bool: ...
    def load_profile(self, profile: bytes) -> None:
        """Raises ValueError if it is refused."""

    def save_profile(self) -> bytes: ...
    def reset_profile(self) -> None: ...
