import compileall
import os
import signal
import tempfile
from pathlib import Path

import pytest
from argon2 import PasswordHasher, profiles

from terminal import passphrases
from tests.support.floors import SampleFloor
from tests.support.program import ROOT
from tests.support.systems import folders_in

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":  # There the offscreen platform does not look for fonts.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
# A background job inherits an ignored SIGINT, and would pass that on to the programs that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure(config):
    """Where Python is told not to keep bytecode, each program that a test starts would compile the source again."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "terminal", quiet=2)


@pytest.fixture(scope="session", autouse=True)
def homes(tmp_path_factory):
    """A fixture that outlasts one test is given private folders too."""
    homes = tmp_path_factory.mktemp("homes")
    os.environ.update(folders_in(homes / "shared"))
    return homes


@pytest.fixture(autouse=True)
def private_folders(homes, monkeypatch):
    """No test, and no program that one starts, touches the user's own data, logs or settings."""
    for name, folder in folders_in(Path(tempfile.mkdtemp(dir=homes))).items():
        monkeypatch.setenv(name, folder)
    monkeypatch.delenv("WHEEL_TERMINAL_PASSPHRASE", raising=False)


@pytest.fixture(autouse=True)
def cheap_hashing(monkeypatch):
    monkeypatch.setattr(passphrases, "hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))


@pytest.fixture
def floor():
    """The sample members, on a floor that keeps nothing."""
    with SampleFloor() as sample:
        yield sample


@pytest.fixture
def stored_floor(tmp_path):
    """The sample members, in the file `stored_floor.path`."""
    with SampleFloor(tmp_path / "floor.db") as sample:
        yield sample
