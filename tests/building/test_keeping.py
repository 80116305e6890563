"""A build into a folder that the user has worked in."""

import json
import shutil
import signal
import subprocess
import tarfile

import pytest
from support import CARDS_GRAMMAR, FIXTURES, cards_recognizer, contents, dashvox, write_grammar

from dashvox import DashvoxError
from dashvox_codegen.drafts import draft_in
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.keeping import RECORD, Earlier
from dashvox_codegen.toolchain import make


@pytest.fixture
def folder(builds, tmp_path):
    return shutil.copytree(builds("lda"), tmp_path / "out")


@pytest.fixture
def first_release(tmp_path):
    with tarfile.open(FIXTURES / "f03fc14/build.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(tmp_path)
    return tmp_path / "build"


@pytest.fixture
def rebuild(models):
    return lambda folder, *board: cards_recognizer(models["lda"]).build(folder, *board, nbest=3)["kept"]


def append(path, text="/* mine */\n"):
    path.parent.mkdir(exist_ok=True)
    with path.open("a") as file:
        file.write(text)


def test_added_and_edited_files_stay_are_named_and_are_built_with(folder, models, tmp_path):
    append(folder / "hal/pll.h", "int pll_start(void);\n")
    append(folder / "board/clock.c", '#include "hal/pll.h"\nint pll_start(void) { return 4; }\n')
    append(folder / "board/uart.c")
    append(folder / "board/link.ld", "EXTERN(pll_start)\n")
    append(folder / "README.md")
    (folder / "Makefile").write_text((folder / "Makefile").read_text().replace("BASE = ", "BASE = board/clock.c "))
    theirs = {"hal/pll.h", "board/clock.c", "board/uart.c", "board/link.ld", "Makefile", "README.md"}
    before = contents(folder)
    for word in ("north", "south"):  # an edit is still one after a build
        grammar = write_grammar(tmp_path, f"public <go> = go {word};")
        said = dashvox("build", "-g", grammar, "-m", models["lda"], "-o", folder).stderr
        assert "changes to Makefile, board/link.ld, board/uart.c, and" in said
        assert "kept README.md, hal, board/clock.c" in said
        assert all(contents(folder)[name] == before[name] for name in theirs)
        assert word.encode() in (folder / "firmware.bin").read_bytes()
    assert "pll_start" in read_firmware(folder / "head-unit.elf").symbols and (folder / "dashvox-README.md").exists()
    assert not any(path.is_symlink() for path in folder.rglob("*"))


@pytest.mark.parametrize("name", ["board/uart.c", "dashvox_tables.h", "tables.bin", "manifest.json"])
def test_an_edit_that_the_build_would_overwrite_is_refused(folder, rebuild, name):
    append(folder / name, "\n")
    before = contents(folder)
    with pytest.raises(DashvoxError, match=f"your changes to {name};"):
        rebuild(folder, "cortex-m7")
    assert contents(folder) == before


def test_an_image_is_replaced_only_if_make_made_it(folder, builds, rebuild):
    append(folder / "firmware.bin", "signature")
    with pytest.raises(DashvoxError, match=r"your changes to firmware\.bin;"):
        rebuild(folder)
    make(folder)
    append(folder / "firmware.bin", "as other flags would")
    assert not any(rebuild(folder).values())
    assert contents(builds("lda")).items() <= contents(folder).items()


def test_a_link_stays_and_nothing_is_written_through_it(folder, rebuild, tmp_path):
    (folder / "board/uart.c").rename(tmp_path / "uart.c")
    (folder / "board/uart.c").symlink_to("../../uart.c")
    assert rebuild(folder)["edited"] == ["board/uart.c"] and (folder / "board/uart.c").is_symlink()
    with pytest.raises(DashvoxError, match=r"board/uart\.c"):
        rebuild(folder, "cortex-m7")


def test_an_edit_that_does_not_compile_is_named(folder, rebuild):
    append(folder / "board/uart.c", "nonsense\n")
    with pytest.raises(DashvoxError, match=r"(?s)does not build with your board/uart\.c.*nonsense"):
        rebuild(folder)


def test_what_the_new_build_lacks_goes_and_what_was_deleted_returns(builds, models, rebuild, tmp_path):
    grammars = "-g", CARDS_GRAMMAR, "-g", write_grammar(tmp_path, "public <a> = stop;")
    dashvox("build", *grammars, "-m", models["lda"], "-o", folder := tmp_path / "out")
    (folder / "manifest.json").unlink()
    shutil.rmtree(folder / "apps")
    rebuild(folder)
    assert contents(folder) == contents(builds("lda"))
    subprocess.run(["sha256sum", "--check", "--strict", "--quiet", RECORD], cwd=folder, check=True)


def test_a_folder_of_the_first_release_loses_nothing(first_release, builds, rebuild):
    for name in ("board/clock.c", "board/uart.c", "dashvox_tables.h", "NOTICE"):
        append(first_release / name)
    before, kept = contents(first_release), rebuild(first_release)
    after = contents(first_release)
    assert (kept["edited"], kept["added"]) == (["board/uart.c"], ["NOTICE", "board/clock.c"])
    assert all(after[name] == before[name] for name in kept["edited"] + kept["added"])
    assert "earlier-build/dashvox_tables.h" in kept["set_aside"] and "tables-2.bin" not in after
    assert all(after[name] == before[name.partition("/")[2]] for name in kept["set_aside"])
    assert after["head-unit.bin"] == (builds("lda") / "head-unit.bin").read_bytes()
    assert rebuild(first_release)["set_aside"] == []


@pytest.mark.parametrize("name", ["decoder/search.c", "Makefile"])
def test_an_edit_of_what_has_changed_since_the_first_release_is_refused(first_release, rebuild, name):
    append(first_release / name)
    with pytest.raises(DashvoxError, match=f"your changes to {name};"):
        rebuild(first_release)


def test_with_a_damaged_record_whatever_differs_is_set_aside(folder, rebuild):
    append(folder / "board/uart.c")
    append(folder / RECORD, "damage")
    append(folder / "earlier-build/board", "mine")
    assert "earlier-build-2/board/uart.c" in rebuild(folder)["set_aside"]
    assert (folder / "earlier-build-2/board/uart.c").read_text().endswith("/* mine */\n")
    assert json.loads((folder / "manifest.json").read_text())["kept"]["added"] == ["earlier-build"]


def test_a_record_of_format_1_is_read_and_a_later_one_is_refused(tmp_path):
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    record = f"# What `dashvox build` wrote. Format 1\n{empty}  a.c\n{empty}  b.c\n"
    for name, text in {RECORD: record, "a.c": "", "b.c": "edited"}.items():
        (tmp_path / name).write_text(text)
    assert Earlier(tmp_path, 2).survey({"a.c": "other", "b.c": empty}) == (["b.c"], [], [])
    (tmp_path / RECORD).write_text(record.replace("Format 1", "Format 2"))
    with pytest.raises(DashvoxError, match="later Dashvox"):
        Earlier(tmp_path, 2)


class Killed(BaseException):
    """Stands in for SIGKILL, at a chosen moment."""


@pytest.mark.parametrize("last", [RECORD, "firmware.elf", "manifest.json"])
def test_the_build_after_a_killed_one_succeeds_and_clears_up(folder, builds, rebuild, monkeypatch, last):
    def move(source, target, real=shutil.move):
        real(source, target)
        if target == folder / last:
            raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(shutil, "move", move)
        cards_recognizer().build(folder, nbest=3)
    append(folder / ".dashvox-draft/Makefile")
    append(folder / ".dashvox-lock")
    assert not any(rebuild(folder).values())
    assert contents(folder) == contents(builds("lda"))


def test_damaged_tables_are_no_edit(folder, builds, rebuild):
    image = bytearray((folder / "tables.bin").read_bytes())
    image[900] ^= 1
    (folder / "tables.bin").write_bytes(image)
    rebuild(folder)
    assert contents(folder) == contents(builds("lda"))


def test_a_running_builds_draft_is_left_alone(folder, rebuild):
    with draft_in(folder) as draft:
        with pytest.raises(DashvoxError, match="another build is writing it"):
            rebuild(folder)
        assert draft.is_dir()


def test_an_interrupt_waits_for_the_renames_with_only_the_signals_of_windows(folder, builds, monkeypatch):
    def move(source, target, real=shutil.move):
        signal.raise_signal(signal.SIGINT)
        real(source, target)

    for name in ("pthread_sigmask", "SIGHUP"):
        monkeypatch.delattr(signal, name)
    monkeypatch.setattr(shutil, "move", move)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        cards_recognizer().build(folder, nbest=3)
    signal.signal(signal.SIGINT, handler)
    monkeypatch.undo()
    assert contents(folder) == contents(builds())
