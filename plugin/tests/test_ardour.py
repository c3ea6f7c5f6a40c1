"""The VST3 in Ardour, with no display. Ardour is large, so the test runs only where it is installed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

LUA = next(filter(None, (shutil.which(f"ardour{version}-lua") for version in (7, 8))), None)


@pytest.mark.skipif(LUA is None, reason="needs Debian's ardour package")
def test_ardour_scans_it_loads_it_and_reopens_its_settings(bundle, tmp_path):
    libraries = Path("/usr/lib") / Path(LUA).name.removesuffix("-lua")
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "LD_LIBRARY_PATH": str(libraries)}

    def run(*command):
        result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300, check=False)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    installed = shutil.copytree(bundle, tmp_path / ".vst3" / bundle.name)
    # Ardour distrusts a scan that is not newer than the plugin.
    for path in [installed, *installed.rglob("*")]:
        os.utime(path, (0, 0))
    assert "Resinc" in run(libraries / "ardour-vst3-scanner", "-f", installed)

    expected = {"plugin: Resinc", "latency: 480", "Speed: 0.5625", "Wow: 0.25", "Mix: 0.75"}
    for action in ("save", "reopen"):
        report = run(LUA, Path(__file__).with_name("ardour.lua"), action, tmp_path / "song")
        assert expected <= set(report.splitlines()), report
