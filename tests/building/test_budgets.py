import json

import pytest
from support import BRIEF_UNIT, CARDS, CARDS_GRAMMAR, TEN_OF_CLUBS, dashvox, json_lines

from dashvox import DashvoxError
from dashvox_codegen.stack import read_call_graphs, worst_stack_bytes


@pytest.mark.slow  # the tutorial's commands shrink tables too
def test_tables_shrink_to_fit_and_still_work(builds, tmp_path):
    limits = "--max-flash", "464K", "--max-ram", "80 KiB"
    printed = dashvox("build", "-g", CARDS_GRAMMAR, "--board", "cortex-m7", *limits, "-o", tmp_path).stdout
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    larger = manifest["head_unit"]
    assert 424 << 10 < manifest["flash_bytes"] < larger["flash_bytes"] <= 464 << 10
    assert larger["flash_bytes"] == (tmp_path / "head-unit.bin").stat().st_size
    assert manifest["ram_bytes"] < larger["ram_bytes"] and 72 << 10 < larger["ram_bytes"] <= 80 << 10
    assert all(word in printed for word in ("net_nibbles", "decoder", f"{manifest['worst_stack_bytes']:,} deep"))
    assert [line["text"] for line in json_lines(dashvox("run", tmp_path, "--json", *CARDS))] == list(CARDS.values())
    assert "Bit-exact" in dashvox("verify", tmp_path, *BRIEF_UNIT, TEN_OF_CLUBS).stdout


@pytest.mark.slow
def test_a_budget_that_the_second_release_met_is_met_with_fewer_competitors(tmp_path):
    dashvox("build", "-g", CARDS_GRAMMAR, "-m", "en", "--board", "cortex-m7", "--max-flash", "440K", "-o", tmp_path)
    assert (tmp_path / "head-unit.bin").stat().st_size <= 440 << 10


@pytest.mark.parametrize(
    ("option", "size", "message"),
    [
        ("--max-flash", "100k", "mostly for net_nibbles"),
        ("--max-ram", "9000", "the decoder"),
        ("--max-ram", "2G", "no size"),
    ],
)
def test_what_cannot_fit_is_named(tmp_path, option, size, message):
    assert message in dashvox("build", "-g", CARDS_GRAMMAR, option, size, "-o", tmp_path / "out", status=1).stderr
    assert not list(tmp_path.iterdir())


def test_the_small_model_steps_in_where_the_default_cannot_fit(tmp_path):
    limits = "--board", "cortex-m7", "--max-flash", "256K", "--max-ram", "48K", "-o", tmp_path / "out"
    assert "allow more flash" in dashvox("build", "-g", CARDS_GRAMMAR, "--model", "en", *limits, status=1).stderr
    dashvox("build", "-g", CARDS_GRAMMAR, *limits)
    larger = json.loads((tmp_path / "out/manifest.json").read_text())["head_unit"]
    assert larger["flash_bytes"] <= 256 << 10 and larger["ram_bytes"] <= 48 << 10
    heard = json_lines(dashvox("run", tmp_path / "out", "--json", *CARDS))
    assert [line["text"] for line in heard] == list(CARDS.values())
    assert "Bit-exact" in dashvox("verify", tmp_path / "out", *BRIEF_UNIT, TEN_OF_CLUBS).stdout


def graph(folder, frames, calls):
    folder.mkdir(exist_ok=True)
    lines = [f'node: {{ title: "{name}" label: "{name}\\na.c:1:1\\n{size} bytes (static)" }}' for name, size in frames]
    lines += [f'edge: {{ sourcename: "{a}" targetname: "{b}" label: "a.c:1:1" }}' for a, b in calls]
    (folder / "a.ci").write_text("\n".join(lines))
    return folder / "a.ci"


def test_the_worst_stack_follows_the_deepest_calls_and_callbacks(tmp_path):
    app = graph(tmp_path / "apps", [("board_run", 8), ("writer", 500)], [("board_run", "wide"), ("board_run", "json")])
    decoder = graph(tmp_path / "decoder", [("wide", 400), ("json", 16)], [("json", "__indirect_call")])
    assert worst_stack_bytes(read_call_graphs([app, decoder]), has_interrupts=False) == 8 + 16 + 500
    with pytest.raises(DashvoxError, match="recursive"):
        recursive = graph(tmp_path / "decoder", [("wide", 400)], [("wide", "wide")])
        worst_stack_bytes(read_call_graphs([app, recursive]), has_interrupts=False)


def test_stages_add_up_to_the_whole(builds):
    (line,) = json_lines(dashvox("run", builds(), "--profile-stages", "--json", TEN_OF_CLUBS))
    assert sum(line["stages"].values()) == line["instructions"] > 5 * line["stages"]["other"]
    assert line["stages"].keys() >= {"spectrum", "mel", "mean", "transform", "codebook", "mixtures", "search"}
    assert line["frames"]["mean"] < line["frames"]["worst"] < line["instructions"] / 10
