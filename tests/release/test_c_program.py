"""A C program written against the first release compiles against a new build, and gets the same results."""

import json
import lzma
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

from release.stored import STORED, compile_program, known, recorded, speech
from support import TEN_OF_CLUBS

from dashvox import read_audio


def ranks(results):
    """Recorded results as the C gives them: each rank by itself, and no times in seconds."""
    for result in results:
        for rank in (result, *result["alternatives"]):
            words = [{key: word[key] for key in word.keys() - {"start", "end"}} for word in rank["words"]]
            yield {key: rank[key] for key in rank.keys() - {"alternatives"}} | {"words": words}


def test_the_program_compiles_and_runs(new_build, tmp_path):
    program = compile_program(Path(__file__).with_name("program.c"), new_build, tmp_path)
    for name in ("plain.bin", "wake.bin"):
        (tmp_path / name).write_bytes(lzma.decompress((STORED / f"{name}.xz").read_bytes()))
    for name in ("lda.profile", "en.profile"):
        shutil.copyfile(STORED / name, tmp_path / name)
    speech("always-on").tofile(tmp_path / "stream.raw")
    read_audio(TEN_OF_CLUBS).tofile(tmp_path / "ten.raw")

    heard, old = defaultdict(list), recorded("results")
    for line in subprocess.check_output([program], cwd=tmp_path, text=True).splitlines():
        label, written, fields = line.split("\t")
        heard[label].append(json.loads(fields))
        assert known(json.loads(written), heard[label][-1]) == heard[label][-1]

    for name in ("plain", "wake"):
        assert heard[f"{name}.bin"] == list(ranks(old[name]["always-on"]))
    personal, plain = old["lda.profile"][0], old["lda.dvm"]["heard"][0]
    for label, result in (("profile", personal), ("saved", personal), ("reset", plain)):
        assert known(heard[label][0], result) == result, label
    assert (heard["contact"][0]["intent"], heard["contact"][0]["slots"]) == ("call", {"contact": "Tenn"})
