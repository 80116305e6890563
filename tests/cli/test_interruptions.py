import shutil
import signal
import subprocess

import pytest
from support import EXAMPLES, TEN_OF_CLUBS, contents, interrupted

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
