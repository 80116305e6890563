import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, EXAMPLES, TEN_OF_CLUBS, contents, dashvox, interrupted

from dashvox import DashvoxError, Listening, read_audio
from dashvox.engines import emulator
from dashvox.files.atomic import atomic_file
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make


def test_an_interrupted_build_leaves_the_earlier_one_whole(builds, tmp_path, monkeypatch):
    folder = shutil.copytree(builds(), tmp_path / "out")
    monkeypatch.setenv("DASHVOX_CACHE", "off")  # so that there is time to interrupt
    before = contents(folder)
    arguments = "build", "-g", EXAMPLES / "car.jsgf", "-o", folder
    status = interrupted(*arguments, by=signal.SIGTERM, when=lambda: list(folder.glob(".dashvox-*/obj")))
    assert status and contents(folder) == before


def test_an_interrupted_model_or_profile_leaves_the_earlier_one_whole(tmp_path):
    (tmp_path / "model").write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt), atomic_file(tmp_path / "model") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"model": b"earlier"}


def test_a_hung_emulator_is_stopped_and_cleaned_up(builds, tmp_path, monkeypatch):
    folder = shutil.copytree(builds(), tmp_path / "out")
    (folder / "apps/replay.c").write_text("int main(void) { for (;;) continue; }\n")
    make(folder)
    monkeypatch.setattr(emulator, "_PATIENCE_S", 1)
    with pytest.raises(DashvoxError, match="hangs"), emulator.Emulator(open_build(folder)) as machine:
        machine.replay(read_audio(TEN_OF_CLUBS)[:10], Listening())
    assert not machine.folder.exists() and str(folder) not in subprocess.check_output(["ps", "-eo", "args"], text=True)


def test_an_interrupt_during_start_up_gets_one_line():
    script = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] in ("numpy", "typer") and signal.raise_signal(2))
from dashvox.cli import main
main()
"""
    run = subprocess.run([sys.executable, "-c", script, "doctor"], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (130, "dashvox: interrupted\n")


def test_a_full_disk_gets_one_line():
    with Path("/dev/full").open("w") as full:
        command = [COMMAND, "parse", "-g", EXAMPLES / "cards.jsgf", "--json", "ten of clubs"]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = run.stderr.splitlines()
    assert run.returncode == 1 and "cannot be written (No space left on device)" in line


def test_an_output_may_have_any_name_that_the_file_system_takes(tmp_path):
    with atomic_file(tmp_path / ("a" * 255)) as file:
        file.write(b"whole")
    for name in ("b" * 256, "..", "a" * 255 + "/below"):
        with pytest.raises(DashvoxError, match="cannot be written"), atomic_file(tmp_path / name):
            pass
    assert contents(tmp_path) == {"a" * 255: b"whole"}
    assert "is a folder" in dashvox("adapt", "--data", "unread", "-o", ".", status=1).stderr
