"""Finds the VST3 bundle that `cargo xtask test` has made."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def bundle():
    folder = os.environ.get("RESINC_BUNDLES")
    assert folder, "run `cargo xtask test`, or set RESINC_BUNDLES to a folder that holds Resinc.vst3"
    return Path(folder).resolve() / "Resinc.vst3"
