import json
import shutil
import subprocess
from dataclasses import replace

import pytest
from support import CARDS, ROOT, TEN_OF_CLUBS, cards_recognizer, cards_tables, contents, dashvox, json_lines

from dashvox import DashvoxError, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.emit import generated_headers
from dashvox_codegen.toolchain import make


def test_two_builds_are_byte_identical(builds, tmp_path):
    dashvox("build", "--grammar", ROOT / "examples/cards.jsgf", "--board", "cortex-a9", "--nbest", 3, "-o", tmp_path)
    assert contents(tmp_path) == contents(builds())


def test_the_folder_builds_by_itself_and_its_example_works(builds, tmp_path):
    folder = shutil.copytree(builds(), tmp_path / "copy")
    make(folder, "clean")
    subprocess.run(["make", "-s", "-j2"], cwd=folder, check=True)  # with no cache, and from the plain tables
    make(folder, "example")
    assert contents(builds()).items() <= contents(folder).items()
    run = subprocess.run([folder / "example"], input=read_audio(TEN_OF_CLUBS).tobytes(), capture_output=True)
    assert run.stdout.decode() == "play: ten of clubs\n  ranks = ten\n  suits = clubs\n"


def test_the_manifest_has_the_true_sizes(builds):
    manifest = json.loads((builds() / "manifest.json").read_text())
    sizes = subprocess.check_output(["arm-none-eabi-size", builds() / "firmware.elf"], text=True)
    _, data, bss = map(int, sizes.splitlines()[1].split()[:3])
    assert (manifest["flash_bytes"], manifest["ram_bytes"]) == ((builds() / "firmware.bin").stat().st_size, data + bss)


def test_run_gives_the_hosts_results_and_counts_instructions(builds):
    lines = json_lines(dashvox("run", builds(), "--json", *CARDS))
    counts = [line.pop("instructions") for line in lines]
    assert lines == [{"file": str(path), **cards_recognizer().recognize(path).as_json()} for path in CARDS]
    assert counts[-1] > 2 * counts[0] > 0  # the last recording is three times as long


def test_the_firmware_runs_on_neon_and_has_no_mutable_globals(builds):
    listing = subprocess.check_output(["arm-none-eabi-nm", builds() / "firmware.elf"], text=True)
    symbols = [line.split()[1:] for line in listing.splitlines()]
    assert ["T", "dvx_dot8_neon"] in symbols and ["T", "dvx_dot8_c"] not in symbols
    variables = {name.partition(".")[0] for kind, name in symbols if kind in "bd"}
    assert variables == {"memory", "asked", "decoder", "input", "text", "text_length", "handle"}  # the application's


def test_float_helpers_and_allocators_are_noticed(builds, tmp_path):
    source = "volatile long long n; void *malloc(unsigned s) { return 0; } int _start(void) { return n / 1.5; }"
    flags = ["-nostdlib", "-fno-builtin", "-xc", "-", "-lgcc", "-o", tmp_path / "bad.elf"]
    subprocess.run(["arm-none-eabi-gcc", *flags], input=source.encode(), check=True)
    assert {"malloc", "__aeabi_ddiv"} <= set(read_firmware(tmp_path / "bad.elf").forbidden_symbols())
    assert read_firmware(builds() / "firmware.elf").forbidden_symbols() == []


def test_tables_hold_only_the_states_that_the_grammar_and_its_competitors_reach():
    """The competitor words of `en-small` borrow the grammar's states."""
    assert cards_tables("en-small").columns < len(load_model("en-small").weights) / 2
    assert cards_tables().columns < len(load_model("en").weights)


def test_a_value_that_does_not_fit_is_refused():
    means = cards_tables().byte_means.astype(int)
    means[5] = 256
    with pytest.raises(DashvoxError, match=r"byte_means\[5\] would be 256"):
        replace(cards_tables(), byte_means=means)


def test_someone_elses_files_are_not_overwritten(tmp_path):
    (tmp_path / "Makefile").write_text("mine")
    with pytest.raises(DashvoxError, match="not an earlier build"):
        cards_recognizer().build(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["Makefile"]


def test_the_checked_in_layout_follows_the_schema():
    for header, text in generated_headers().items():
        assert header.read_text() == text, "run: python -m dashvox_codegen.emit"
