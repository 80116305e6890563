"""Lets a model take the profiles of one that it replaces but was not refined from.

A profile maps log-mel frames, which all models share. Usage: python models/inherit.py NEW.dvm OLD.dvm OUTPUT.dvm
"""

import sys
from dataclasses import replace
from pathlib import Path

from dashvox.acoustics.modelfile import load_model, save_model

if __name__ == "__main__":
    new, old = map(load_model, sys.argv[1:3])
    identities = dict.fromkeys([*new.former_identities, *old.identities()])
    save_model(replace(new, former_identities=tuple(identities)), Path(sys.argv[3]))
