import configparser
import os
import shlex
import shutil
import subprocess
from pathlib import Path

from tests.support.program import ROOT
from tests.support.systems import not_on_windows

pytestmark = not_on_windows("The script is for the menus of Linux.")


def add_to_menu(bundle):
    bundle.mkdir()
    (bundle / "wheel-terminal").touch(0o755)
    for name in ("add-to-menu", "wheel-terminal.desktop"):
        shutil.copy(ROOT / "packaging" / name, bundle)
    done = subprocess.run([bundle / "add-to-menu"], capture_output=True, text=True, timeout=60)
    return done, Path(os.environ["XDG_DATA_HOME"]) / "applications" / "wheel-terminal.desktop"


def test_the_entry_names_the_bundle_where_it_lies(tmp_path):
    bundle = tmp_path / "my programs"
    done, path = add_to_menu(bundle)
    entry = configparser.ConfigParser()
    entry.read(path)
    assert done.returncode == 0
    assert shlex.split(entry["Desktop Entry"]["Exec"]) == [str(bundle / "wheel-terminal")]
    assert shlex.split(entry["Desktop Action demo"]["Exec"]) == [str(bundle / "wheel-terminal"), "demo"]
    assert entry["Desktop Entry"]["Icon"] == str(bundle / "wheel-terminal.svg")


def test_a_path_that_an_entry_would_misread_is_refused(tmp_path):
    done, path = add_to_menu(tmp_path / "100% $mine")
    assert done.returncode == 2
    assert "Move it" in done.stderr
    assert not path.exists()
