"""JUnit XML, for the user's own CI."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from dashvox.files.atomic import atomic_file


class Case(NamedTuple):
    name: str
    failure: str = ""  # empty if it passed
    output: str = ""


def write_junit(path: Path, suite: str, cases: Sequence[Case]) -> None:
    counts = {"tests": str(len(cases)), "failures": str(sum(bool(case.failure) for case in cases)), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    parent = ElementTree.SubElement(root, "testsuite", counts, name=suite)
    for name, failure, output in (map(_printable, case) for case in cases):
        element = ElementTree.SubElement(parent, "testcase", classname=suite, name=name)
        if failure:
            ElementTree.SubElement(element, "failure", message=failure.splitlines()[0]).text = failure
        if output:
            ElementTree.SubElement(element, "system-out").text = output
    ElementTree.indent(root)
    with atomic_file(path) as file:
        file.write(ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")


def _printable(text: str) -> str:
    """XML has no way to write these."""
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
