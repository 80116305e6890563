"""The page in Chromium: its size, its speed, and whether its results equal the C decoder's on this computer.

python benchmarks/page.py [EVERY]        every so many of the orders, with each model
python benchmarks/page.py picture        writes docs/page.png, from synthetic speech
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from playwright.sync_api import Page, expect, sync_playwright
from tasks import DATA, ROOT

from dashvox import Recognizer, read_audio
from dashvox.results import Result

_OFFLINE = "--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"
_PICTURED = (
    "drive to Oslo",
    "call mom at work",
    "set the passenger temperature to twenty two",
    "find the nearest hospital",
)


@contextmanager
def opened(html: Path, options: list[str], *flags: str) -> Iterator[Page]:
    subprocess.run(["dashvox", "page", *options, "-o", html], check=True, capture_output=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=[*_OFFLINE, *flags])
        page = browser.new_page(permissions=["microphone"], offline=True, viewport={"width": 1200, "height": 760})
        page.goto(html.as_uri())
        expect(page.locator("#microphone")).to_be_enabled()
        yield page


def measure(folder: Path, every: int) -> None:
    grammar, files, seconds = DATA / "grammars/orders.jsgf", list[Path](), 0.0
    for path in sorted(DATA.glob("tasks/orders/audio/*"))[::every]:
        files.append(folder / f"{path.stem}.wav")
        soundfile.write(files[-1], samples := read_audio(path), 16_000)
        seconds += len(samples) / 16_000
    for model, twice in (("en", False), ("en-small", False), ("en-lda", True), ("europe", False)):
        with opened(html := folder / "a.html", ["-g", str(grammar), "-m", model, *["--second-pass"] * twice]) as page:
            start = time.perf_counter()
            page.set_input_files("#files", files)
            expect(page.locator("#takes > li")).to_have_count(len(files))
            speed, texts = seconds / (time.perf_counter() - start), page.locator(".json").all_text_contents()
        recognizer = Recognizer(grammar, model=model, second_pass=twice)
        pairs = zip(reversed(texts), files, strict=True)
        equal = sum(Result.from_decoder([text.encode()]) == recognizer.recognize(file) for text, file in pairs)
        print(f"{model}: {html.stat().st_size:,} bytes, {speed:.0f} times real time, {equal} of {len(files)} equal")


def picture(folder: Path) -> None:
    pieces = []
    for text in _PICTURED:
        subprocess.run(
            ["espeak-ng", "-v", "en-us", "-s150", "-w", folder / "a.wav", f"hello dashboard {text}"], check=True
        )
        pieces += [np.zeros(40_000, np.int16), read_audio(folder / "a.wav") // 2]
    speech = np.concatenate(pieces)
    soundfile.write(
        folder / "a.wav", speech + np.random.default_rng(0).integers(-40, 40, len(speech), np.int16), 16_000
    )
    fake = "--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={folder / 'a.wav'}"
    with opened(folder / "a.html", ["-g", str(ROOT / "examples/car.jsgf"), "--wake", "hello dashboard"], *fake) as page:
        page.click("#microphone")
        page.wait_for_function("() => byId('partial').textContent.includes('nearest')", timeout=60_000)
        page.screenshot(path=ROOT / "docs/page.png")


if __name__ == "__main__":
    expect.set_options(timeout=600_000)
    with tempfile.TemporaryDirectory() as name:
        picture(Path(name)) if sys.argv[1:] == ["picture"] else measure(Path(name), int([*sys.argv, "1"][1]))
