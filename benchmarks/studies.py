"""The short programs in the reference folder that serve as baselines."""

import importlib.util
import sys
from functools import cache

from .harness import SHARED


@cache
def load_study(name):
    """It writes nothing beside its source."""
    spec = importlib.util.spec_from_file_location(f"study_{name}", SHARED / "studies" / f"{name}.py")
    sys.modules[spec.name] = study = importlib.util.module_from_spec(spec)
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    spec.loader.exec_module(study)
    sys.dont_write_bytecode = before
    return study
