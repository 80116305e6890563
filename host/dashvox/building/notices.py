"""What a build's firmware is made of, and under which licences: as a NOTICE, and as a CycloneDX bill of materials."""

import json
import re
from collections.abc import Sequence
from importlib import metadata
from typing import Any

from dashvox.acoustics.lineage import credits_of, provenance_of
from dashvox.acoustics.provenance import Credit
from dashvox.compiler.pipeline import Compiled, guessed_words
from dashvox.language.lexicon import CMUDICT
from dashvox.language.phones import ENGLISH

_SPDX_ID = re.compile(r"[\w-]+-\d[\w.-]*|BSD-2-Clause|MIT")
_LIBGCC = "GPL-3.0-or-later WITH GCC-exception-3.1"
_GUESSED = """Some pronunciations were guessed by espeak-ng (GPL-3.0-or-later), and manifest.json lists them.
The firmware holds only those phones, and none of espeak-ng's code or files."""
_SPELLED = "Letter-to-sound learnt from phones that espeak-ng (GPL-3.0-or-later) gave, and holds none of its files."


def _component(credit: Credit, kind: str) -> dict[str, Any]:
    named = {"license": {"id" if _SPDX_ID.fullmatch(credit.licence) else "name": credit.licence}}
    licence = {"expression": credit.licence} if " WITH " in credit.licence else named
    return {"type": kind, "name": credit.work, "author": credit.authors, "licenses": [licence]}


def notices(grammars: Sequence[Compiled], spellers: Sequence[str] = (), has_libgcc: bool = True) -> dict[str, str]:
    """By the files' names. The grammars' model must not have been shrunk."""
    model, version = grammars[0].model, metadata.version("dashvox")
    provenance = provenance_of(model)
    origin, data = provenance.origin, provenance.credits
    code = [
        Credit("Dashvox", "the Dashvox project", "Apache-2.0"),
        *[Credit("libgcc", "Free Software Foundation", _LIBGCC)] * has_libgcc,
    ]
    english = any(word.language == ENGLISH for own in grammars for word in own.lexicon.pronunciations)
    english = english or f"speller-{ENGLISH}" in spellers
    words = [Credit("CMUdict", "Carnegie Mellon University", "BSD-2-Clause")] * english
    lists = [*spellers, *["competitors"] * any(own.tables.kept_steps for own in grammars)]
    words = list(dict.fromkeys([*words, *(credit for name in lists for credit in credits_of(name))]))

    about = f"The tables come from the model {origin}, or from one made of it. It was trained on:"
    parts = [
        f"Dashvox {version} wrote this firmware, which holds:\n\n{_listed(code + words)}",
        f"{about}\n\n{_listed(data)}" if origin else "The tables come from a model that is not built in.",
        f"Add the credits of your own {'' if has_libgcc else 'libraries, '}lists, lexicons and training speech.",
        *[_SPELLED] * bool({*spellers} - {f"speller-{ENGLISH}"}),
        *[_GUESSED] * bool(guessed_words(grammars)),
        *[f"The licence of CMUdict:\n\n{CMUDICT.with_name('LICENSE').read_text('utf-8').strip()}"] * english,
        f"The licence of Dashvox:\n\n{_own_licence()}",
    ]
    trained = {"type": "machine-learning-model", "name": origin or "model", "version": str(model.identity())}
    trained_on = {"pedigree": {"ancestors": [_component(credit, "data") for credit in data]}}
    bill = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.6",
        "version": 1,
        "metadata": {"component": {"type": "firmware", "name": "Dashvox firmware", "version": version}},
        "components": [
            _component(code[0], "library") | {"version": version},
            *(_component(credit, "library") for credit in code[1:]),
            trained | trained_on,
            *(_component(credit, "data") for credit in words),
        ],
    }
    return {"NOTICE": "\n\n".join(parts) + "\n", "bom.cdx.json": json.dumps(bill, indent=2, ensure_ascii=False) + "\n"}


def _own_licence() -> str:
    """Without its indents, which the package's metadata gives differently in each version of Python."""
    return "\n".join(map(str.strip, metadata.metadata("dashvox")["License"].strip().splitlines()))


def _listed(credits: Sequence[Credit]) -> str:
    return "\n".join(f"- {credit.work}: {credit.authors}; {credit.licence}" for credit in credits)
