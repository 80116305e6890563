"""The form in which a build's hardware gives its audio."""

from typing import NamedTuple

ENCODINGS = {"s16": 2, "s24": 3, "s24-in-32": 4, "s32": 4}  # in the order of dvx_encoding, with their bytes
LOWEST_RATE, HIGHEST_RATE = 8_000, 48_000
_BAUDS = 460_800, 921_600
_LINE_BITS = 10.5  # for a byte of audio, with its share of the framing


class AudioFormat(NamedTuple):
    rate: int = 16_000
    samples: str = "s16"
    channels: str = "m"

    @property
    def encoding(self) -> int:
        return list(ENCODINGS).index(self.samples)

    @property
    def played(self) -> int:
        return self.channels.count("p")

    @property
    def sample_bytes(self) -> int:
        return ENCODINGS[self.samples]

    @property
    def frame_bytes(self) -> int:
        return self.sample_bytes * len(self.channels)

    @property
    def bytes_per_second(self) -> int:
        return self.frame_bytes * self.rate

    @property
    def ring_bytes(self) -> int:
        """Of the head unit: a quarter of a second, as far as its protocol can say so."""
        return next((size for size in (8192, 16384) if 4 * size >= self.bytes_per_second), 32768)

    @property
    def baud(self) -> int:
        return next((baud for baud in _BAUDS if baud >= _LINE_BITS * self.bytes_per_second), _BAUDS[-1])

    @property
    def fits_the_uart(self) -> bool:
        return self.baud >= _LINE_BITS * self.bytes_per_second
