"""What the scripts that record a release have in common."""

import inspect
import json
import tarfile

from release import surface

import dashvox as package
from dashvox.adaptation import normalisation


def archive_build(build, path):
    def keep(member):
        member.mtime = 0
        return None if member.name.endswith((".hex", ".map")) else member

    with tarfile.open(path, "w:xz") as archive:
        archive.add(build, "build", filter=keep)


def python_names():
    for name in package.__all__:
        yield f"dashvox:{name}"
        yield from (f"dashvox:{name}.{member}" for member in surface.members(getattr(package, name)))
    for name, value in vars(normalisation).items():
        if name[0] != "_" and inspect.getmodule(value) is normalisation:
            yield f"dashvox.adaptation.normalisation:{name}"


def text(value, depth):
    """JSON with one line for each value at `depth`."""
    if not (depth and value and isinstance(value, dict)):
        return json.dumps(value)
    lines = ",\n".join(f"{json.dumps(key)}: {text(own, depth - 1)}" for key, own in value.items())
    return "{\n " + lines.replace("\n", "\n ") + "\n}"


def write_records(folder, results, output_shapes):
    """Also describes the commands and the Python names of the release that is installed."""
    for name, value, depth in (
        ("results", results, 2),
        ("commands", surface.commands(), 2),
        ("python", {name: surface.python_name(name) for name in python_names()}, 1),
        ("outputs", output_shapes, 3),
    ):
        (folder / f"{name}.json").write_text(text(value, depth) + "\n", "utf-8")
