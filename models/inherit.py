"""Lets a model take the profiles of others that it was not refined from, such as the one that it replaces.

A profile maps log-mel frames, which all models share. Usage: python models/inherit.py NEW.dvm OLD.dvm... OUTPUT.dvm
"""

import sys
from dataclasses import replace
from pathlib import Path

from dashvox.acoustics.modelfile import load_model, save_model

if __name__ == "__main__":
    new, *others = map(load_model, sys.argv[1:-1])
    identities = dict.fromkeys([*new.former_identities, *(own for other in others for own in other.identities())])
    save_model(replace(new, former_identities=tuple(identities)), Path(sys.argv[-1]))
