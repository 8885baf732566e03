"""The wheel, built as a release would be, and run where nothing of the checkout or the test tools can be seen."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib.metadata import Distribution, distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.support.program import ROOT

OPEN_THE_DEMO = """
import runpy, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

def leave_after_new_fills():
    for window in application.topLevelWidgets():
        if isinstance(window, QMainWindow) and window.isVisible():
            fills.append(window.client.desk.ask(sys.modules["terminal.views.queries"].GetTotals()).fills)
            if fills[-1] > fills[0]:
                print(window.windowTitle(), window.windowIcon().pixmap(32).width(), sys.modules["terminal"].__file__)
                timer.stop()
                application.exit(0)

application, fills = QApplication([]), []
timer = QTimer(interval=50, timeout=leave_after_new_fills)
timer.start()
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"PYTHONUTF8": "1"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def link(path, target):
    if os.name != "nt":
        path.symlink_to(target)
    elif target.is_dir():  # A symbolic link needs a privilege there.
        shutil.copytree(target, path, copy_function=link_or_copy)
    else:
        link_or_copy(target, path)


def link_or_copy(file, path):
    try:
        os.link(file, path)
    except OSError:
        shutil.copy(file, path)


def link_requirements(project, site):
    """Put in what the project declares and no more. Links to the copies at hand keep the test off the network."""
    for requirement in map(Requirement, project.requires or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            needed = distribution(requirement.name)
            assert requirement.specifier.contains(needed.version, prereleases=True)
            for name in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
                if not (site / name).exists():
                    link(site / name, needed.locate_file(name))
            link_requirements(needed, site)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """By way of the source archive, so that it too must be whole."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    [wheel] = folder.glob("*.whl")
    return wheel


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    site, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    install = ["install", "--no-index", "--no-deps", "--no-compile", wheel]
    run(sys.executable, "-m", "pip", "--python", home, *install, cwd=home)
    link_requirements(Distribution.at(next(site.glob("wheel_terminal-*.dist-info"))), site)
    return scripts


def test_the_wheel_holds_the_package_and_every_resource_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    resources = [path.relative_to(ROOT).as_posix() for path in (ROOT / "resources").rglob("*.*")]
    assert "resources/icon.svg" in resources
    assert names >= {"terminal/py.typed", *(f"terminal/{name}" for name in resources)}
    assert {name.partition("/")[0] for name in names} == {"terminal"}


def test_every_subcommand_loads_without_the_optional_extras(scripts, tmp_path):
    listed = run(scripts / "wheel-terminal", "--help", cwd=tmp_path).stdout.partition("Commands:")[2].split()
    assert {"demo", "run", "import", "export", "serve", "network", "verify"} <= set(listed)


def test_the_installed_program_opens_the_demo_and_its_wheel_turns(scripts, tmp_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    done = run(
        scripts / "python", "-c", OPEN_THE_DEMO, shutil.which("wheel-terminal", path=scripts), "demo", cwd=tmp_path
    )
    title, icon_width, package = done.stdout.strip().rsplit(" ", 2)
    assert "PRACTICE" in title
    assert icon_width == "32"
    assert Path(package).is_relative_to(scripts.parent)
    (log,) = Path(os.environ["XDG_STATE_HOME"]).parent.rglob("errors.log")
    assert " ERROR " not in log.read_text("utf-8")
    written = Path(os.environ["XDG_DATA_HOME"]).rglob("*.*")  # On Windows the logs are there too.
    assert [path for path in written if path.suffix != ".log"] == [], "the demo touched the user's own data"
