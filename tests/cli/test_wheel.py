import subprocess
import sys
import sysconfig
import zipfile

from support import CARDS_GRAMMAR, ROOT, TEN_OF_CLUBS


def test_the_wheel_does_the_whole_job_outside_the_checkout(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    run(sys.executable, "-m", "build", "--outdir", "dist", ROOT)  # the wheel is made from the source archive
    (wheel,) = tmp_path.glob("dist/*.whl")
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"dashvox", "dashvox_codegen"}

    run(sys.executable, "-m", "venv", "env")
    run("env/bin/pip", "install", "--quiet", "--no-deps", wheel)
    # The dependencies are borrowed. A folder that is named this way has its own .pth files ignored.
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run("env/bin/python", "-c", "from dashvox_codegen.sources import *; print(DECODER)").startswith(
        str(packages)
    )

    run("env/bin/dashvox", "build", "--grammar", ROOT / "examples/car.jsgf", "-o", "car")
    run("env/bin/dashvox", "build", "--grammar", CARDS_GRAMMAR, "-o", "cards")
    assert "ten of clubs" in run("env/bin/dashvox", "run", "cards", TEN_OF_CLUBS)
    assert "Bit-exact" in run("env/bin/dashvox", "verify", "car", TEN_OF_CLUBS)
