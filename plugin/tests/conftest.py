"""Finds the VST3 bundle that `cargo xtask test` has made."""

import os
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def bundle():
    folder = os.environ.get("RESINC_BUNDLES")
    assert folder, "run `cargo xtask test`, or set RESINC_BUNDLES to a folder that holds Resinc.vst3"
    top = Path(folder).resolve() / "Resinc.vst3"
    # On Windows, pedalboard wants the library inside a bundle.
    return next(top.glob("Contents/*/Resinc.vst3")) if sys.platform == "win32" else top
