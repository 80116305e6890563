"""The report, as headless Chromium reads it, and what `verify` and `evaluate` write for a user's CI."""

import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from chromium import FLAGS
from playwright.sync_api import sync_playwright
from support import (
    BRIEF_UNIT,
    CARDS,
    CARDS_GRAMMAR,
    PROSE,
    TEN_OF_CLUBS,
    dashvox,
    json_lines,
    write_corpus,
    write_grammar,
    write_wav,
)

from dashvox.engines.emulator import Emulator, qemu_command
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make

NASTY = 'Bo "<img src=x>" \\ */ ??/ %s'


def in_chromium(page):
    flags = ["--headless", *FLAGS, f"--user-data-dir={page.parent / 'browser'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    return subprocess.run(["chromium", *flags, "--dump-dom", page.as_uri()], capture_output=True, text=True).stdout


def rows(dom, table):
    body = re.search(rf'(?s)<table id="{table}">(.*?)</table>', dom)[1]
    return [
        [cell.strip() for cell in re.findall(r"(?s)<t[hd](?: [^>]*)?>(.*?)</t", row)] for row in body.split("<tr")[1:]
    ]


@pytest.fixture
def corpus(tmp_path):
    return write_corpus(tmp_path / "speech", CARDS, lambda path: "ab"[path.stem > "002"])


def test_the_report_has_every_part_and_names_stay_text(tmp_path, corpus):
    names = "name\tpronunciation\nten\t\ntan\t\nseven\t\nqueenz\t\n" + f"{NASTY}\tT EH N\n"
    (tmp_path / "names.tsv").write_text(names)
    grammar = write_grammar(tmp_path, "public <a> = [play] <card> of clubs;")
    dashvox("build", "-g", grammar, "--list", f"card={tmp_path / 'names.tsv'}", "--nbest", 2, "-o", tmp_path / "out")
    (line,) = json_lines(dashvox("run", tmp_path / "out", "--json", "--nbest", 2, TEN_OF_CLUBS))
    assert {result["slots"]["card"] for result in (line, *line["alternatives"])} == {NASTY, "ten"}

    noise = write_wav(tmp_path / "noise.wav", np.random.default_rng(0).normal(0, 0.1, 16_000))
    dashvox("report", tmp_path / "out", "--data", corpus, "--noise", noise, "--reject", PROSE[1])
    dom, manifest = in_chromium(tmp_path / "out/report.html"), open_build(tmp_path / "out").manifest
    assert rows(dom, "flash")[-1][1] == f"{manifest['flash_bytes']:,}"
    assert rows(dom, "ram")[-1][1] == f"{manifest['ram_bytes']:,}"
    assert {"spectrum", "transform", "search"} <= {row[0] for row in rows(dom, "instructions")}
    assert {cell for row in rows(dom, "exactness")[1:] for cell in row[2:]} == {"equal"}
    assert [row[0] for row in rows(dom, "guessed")] == ["queenz"]
    assert rows(dom, "confusions")[0] == [NASTY.replace("<", "&lt;").replace(">", "&gt;"), "ten", "sound alike"]
    assert ["tan", "ten", "one phone apart"] in rows(dom, "confusions")
    assert "pen" in dict(rows(dom, "competitors"))["ten"].split(", ")
    titles, *_, total = rows(dom, "accuracy")
    assert titles[2:] == ["as recorded", "20 dB", "10 dB", "5 dB", "0 dB"] and total[:2] == ["all", "5"]
    assert re.search(r"<h2>(.*)</h2>\s*<ol id=.changes.>\s*<li><b>(.*?)</b>", dom).groups() == (
        "What to change in the grammar",
        "The grammar lacks 'four' at a sentence's start",
    )
    assert "Of 5 commands, " in dom and "must be rejected: 0 of 1 accepted" in dom and "For at most 1% wrong" in dom
    assert [row for row in rows(dom, "mistakes") if "004.wav" in row[1] and '"five five"' in row[1]]
    assert dom.count("<polyline") == 3 and not re.search(r"<(img|script|link)\b", dom)


def test_a_reserved_slot_is_filled_and_each_image_has_its_budget_on_a_phone(tmp_path):
    grammar = write_grammar(tmp_path, "public <a> = <rank> of (clubs | hearts) [please]; public <b> = stop;")
    corpus = write_corpus(tmp_path / "speech", {TEN_OF_CLUBS: "ten of clubs"}, lambda _: "a speaker's long name" * 3)
    (tmp_path / "ranks.txt").write_text("ten\nqueen\n")
    out, fill = tmp_path / "out", f"rank={tmp_path / 'ranks.txt'}"
    dashvox("build", "-g", grammar, "--reserve", "rank", "--no-spelling", "--max-ram", "3M", "-m", "en", "-o", out)
    (empty,) = json_lines(dashvox("evaluate", "--build", out, "--data", corpus, "--json"))
    assert [change["problem"] for change in empty["changes"]] == ["The reserved slot <rank> is empty"]
    assert "write --fill rank=FILE" in dashvox("report", out, "--fill", "suit=a.txt", status=1).stderr

    noise = write_wav(tmp_path / "noise.wav", np.random.default_rng(0).normal(0, 0.1, 16_000))
    dashvox("report", out, "--data", corpus, "--fill", fill, "--noise", noise, "--reject", TEN_OF_CLUBS)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
        page.set_viewport_size({"width": 360, "height": 700})
        page.goto((out / "report.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.inner_text("#model") == "en" and "filled from ranks.txt" in page.inner_text("#reserved")
        assert "100.0% of the sentences" in page.inner_text("body") and "no command is said" in page.inner_text(
            ".cause"
        )
        images = rows(page.content(), "images")[1:]
    manifest = open_build(out).manifest
    sizes = [image[size] for image in (manifest, manifest["head_unit"]) for size in ("flash_bytes", "ram_bytes")]
    assert [row[1] for row in images] == [f"{size:,}" for size in sizes]
    limits = ["100,597,760 (the board's)", "3,145,728 (--max-ram)"]
    assert [row[2].partition(" of ")[2] for row in images] == limits * 2


def test_a_difference_shows_in_the_report_and_in_junit(builds, tmp_path):
    folder = shutil.copytree(builds(), tmp_path / "copy")
    kernels = folder / "decoder/arch/neon.c"
    kernels.write_text(kernels.read_text().replace("vqrshrn.u16", "vqshrn.u16"))
    make(folder)
    dashvox("report", folder)
    firmware = {row[0]: row[-1] for row in rows(in_chromium(folder / "report.html"), "exactness")}
    assert [firmware[stage] for stage in ("transform", "codebook", "search")] == ["equal", "differs", "not reached"]
    dashvox(
        "verify",
        folder,
        *BRIEF_UNIT,
        TEN_OF_CLUBS,
        "--junit",
        tmp_path / "a.xml",
        "--golden",
        tmp_path / "golden",
        status=1,
    )
    (failure,) = ElementTree.parse(tmp_path / "a.xml").iter("failure")
    assert "stage codebook" in failure.get("message") and not (tmp_path / "golden").exists()


def test_the_report_has_a_note_where_qemu_refuses_the_plugin(builds, tmp_path, monkeypatch):
    monkeypatch.setattr(Emulator, "_plugin", "./no-such-plugin.so")
    run = dashvox("report", builds(), "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert "has no counts of instructions" in run.stderr
    assert "refuses the plugin" in page and "Bit-exact: all" in page and 'id="instructions"' not in page


def test_a_board_can_repeat_the_golden_vectors(builds, tmp_path):
    dashvox("verify", builds(), *BRIEF_UNIT, TEN_OF_CLUBS, "--golden", tmp_path, "--junit", tmp_path / "a.xml")
    assert ElementTree.parse(tmp_path / "a.xml").getroot().attrib == {"tests": "3", "failures": "0", "errors": "0"}
    folder, other = tmp_path / "001-001-cards", open_build(builds("net", "cortex-m7"))
    golden = (folder / "output.bin").rename(folder / "golden.bin").read_bytes()
    subprocess.run(qemu_command(other, other.elf, "-serial", "none", "-semihosting"), cwd=folder, check=True)
    assert (folder / "output.bin").read_bytes() == golden and b"ten of clubs" in golden


def test_evaluate_fails_below_a_threshold(corpus):
    (corpus / "text").write_text((corpus / "text").read_text().replace("ten", "two"))
    command = "evaluate", "-g", CARDS_GRAMMAR, "--data", corpus, "--junit", corpus / "a.xml", "--min-sentence-accuracy"
    dashvox(*command, 80)
    assert "sentence accuracy is 80%, below 81%" in dashvox(*command, 81, status=1).stderr
    assert ElementTree.parse(corpus / "a.xml").getroot().get("failures") == "1"
