import subprocess
import sys
import sysconfig
import zipfile

from support import ROOT, TEN_OF_CLUBS, write_grammar


def test_the_wheel_does_the_whole_job_outside_the_checkout(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    # The wheel is made from the source archive; without optimisation, which is slow.
    run(sys.executable, "-m", "build", "--no-isolation", "-Ccmake.build-type=Debug", "--outdir", "dist", ROOT)
    (wheel,) = tmp_path.glob("dist/*.whl")
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"dashvox", "dashvox_codegen"}

    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(sys.executable, "-m", "pip", "--python", "env/bin/python", "install", "--quiet", "--no-deps", wheel)
    # The dependencies are borrowed. A folder that is named this way has its own .pth files ignored.
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run("env/bin/python", "-c", "from dashvox_codegen.sources import *; print(DECODER)").startswith(
        str(packages)
    )

    grammar = write_grammar(tmp_path, "import <dashvox.numbers_en.*>; public <play> = <below100> {rank} of clubs;")
    run("env/bin/dashvox", "build", "--grammar", grammar, "-o", "out")
    assert "rank=10" in run("env/bin/dashvox", "run", "out", TEN_OF_CLUBS)
    run("env/bin/dashvox", "report", "out", TEN_OF_CLUBS)
    assert "Bit-exact" in (tmp_path / "out/report.html").read_text()
