"""Try the Windows program on Linux, with Windows' own Python under Wine.

    python packaging/wine.py test ...     the tests, a folder at a time; or, with arguments, what those give pytest
    python packaging/wine.py installer    build the installer, into dist/
    python packaging/wine.py check        install what is in dist/, use it, upgrade it and remove it
    python packaging/wine.py ...          anything else goes to the launcher, such as `demo`

It needs micromamba, pip, Xvfb and Debian's wine, wine64 and binutils-mingw-w64-x86-64. All that it makes is kept in
build/wine, or in the folder that WINE_FOLDER names. The launcher runs there in a copy of this clone, since an
environment for Windows cannot share .venv with one for Linux.
"""

import fcntl
import filecmp
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
FOLDER = Path(os.environ.get("WINE_FOLDER", ROOT / "build" / "wine")).resolve()
PYTHON, WHEELS, PREFIX, CLONE = (FOLDER / name for name in ("python", "wheels", "prefix", "clone"))
SYSTEM = PREFIX / "drive_c" / "windows" / "system32"
BINUTILS = "x86_64-w64-mingw32"
PYTHON_VERSION, ICU_VERSION = "3.11", "78"
PROGRAMS = ("micromamba", "Xvfb", "git", "wine", "wineserver", f"{BINUTILS}-ld")
ONLY_ON_WINDOWS = ("colorama", "pefile", "pywin32-ctypes")
"""What our libraries need there. pip does not fetch these itself, because it reads markers as for Linux."""

# Wine's server keeps a descriptor for each handle that was closed on a locked file, so each folder gets a new server.
# A test that hangs ends its process, and xdist goes on to the next.
PYTEST = [
    "--numprocesses=1",
    "-q",
    "-rfEs",
    "--tb=short",
    "-o",
    "faulthandler_timeout=150",
    "-o",
    "faulthandler_exit_on_timeout=1",
]


def on_windows(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def run(*command: str | Path, input: str | None = None) -> str:
    return subprocess.run(command, input=input, stdout=subprocess.PIPE, text=True, check=True).stdout


@contextmanager
def wine() -> Iterator[None]:
    """A screen and a Wine server, both of which end with the block."""
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x900x24", "-nolisten", "tcp"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            PREFIX.mkdir(exist_ok=True)
            quietly("wineserver", "--persistent")
            quietly("wineboot")  # Its services hold on to the output of the first program, so that one is given none.
            yield
        finally:
            subprocess.call(["wineserver", "--kill"])
            subprocess.call(["wineserver", "--wait"])
            server.terminate()


def quietly(*command: str) -> None:
    subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)


def python(*arguments: str) -> int:
    """Its output comes through a pipe, because Windows' Python cannot start with a Linux file for it."""
    folders = f"{on_windows(PYTHON)};{on_windows(PYTHON / 'Library' / 'bin')}"
    with (
        wine(),
        subprocess.Popen(
            ["wine", PYTHON / "python.exe", *arguments],
            cwd=CLONE,
            env=os.environ | {"WINEPATH": folders, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": on_windows(WHEELS)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as program,
        subprocess.Popen(["cat"], stdin=program.stdout),
    ):
        try:
            return program.wait()
        finally:
            subprocess.call(["wineserver", "--kill"])  # Or a program left running would keep the pipe open.


def fetch_for_windows(target: Path, *packages: str) -> None:
    """The cache is kept, because the packages' licences are only there."""
    where = ["--root-prefix", FOLDER / "cache", "--prefix", target]
    run("micromamba", "create", "-qy", *where, "--platform=win-64", "-c", "conda-forge", *packages)


def fetch_wheels() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    extras = project["project"]["optional-dependencies"]
    wanted = [*project["build-system"]["requires"], "editables", *project["project"]["dependencies"], *ONLY_ON_WINDOWS]
    wanted += [each for name in ("network", "test", "bundle") for each in extras[name] if "wheel-terminal" not in each]
    fetched = WHEELS / "fetched.txt"
    if not fetched.exists() or fetched.read_text().splitlines() != wanted:
        target = ["--platform=win_amd64", f"--python-version={PYTHON_VERSION}", "--only-binary=:all:"]
        run(
            sys.executable, "-m", "pip", "download", "-q", "--disable-pip-version-check", *target, "-d", WHEELS, *wanted
        )
        fetched.write_text("\n".join(wanted))


def add_library(name: str, exports: dict[str, str]) -> None:
    """A DLL whose every function is another DLL's, or else `refuse`, which returns 0."""
    with TemporaryDirectory() as work:
        code, names = Path(work) / "refuse.o", Path(work) / "exports.def"
        run(f"{BINUTILS}-as", "-o", code, input=".globl refuse\nrefuse: movl $0, %eax\nret\n")
        names.write_text(f"LIBRARY {name}\nEXPORTS\n" + "".join(f"{one} = {other}\n" for one, other in exports.items()))
        run(f"{BINUTILS}-ld", "--shared", "--entry=0", "-o", SYSTEM / name, code, names)


def calls_of(qt_library: str, into: str) -> list[str]:
    with TemporaryDirectory() as work:
        shutil.unpack_archive(max(WHEELS.glob("[Pp]y[Ss]ide6_[Ee]ssentials-*.whl")), work, "zip")
        headers = run(f"{BINUTILS}-objdump", "--private-headers", Path(work) / "PySide6" / qt_library)
    table = headers.partition(f"DLL Name: {into}\n")[2].partition("\n\n")[0]
    return re.findall(r"^\s+[0-9a-f]+\s.*\s(\w+)$", table, re.MULTILINE)


def make_windows() -> None:
    for folder in (PYTHON, PREFIX):
        shutil.rmtree(folder, ignore_errors=True)
    fetch_for_windows(PYTHON, f"python={PYTHON_VERSION}")
    for folder in ("lib", "bin"):  # These are laid out as for Linux, and Windows would take lib for Lib.
        shutil.rmtree(PYTHON / folder, ignore_errors=True)
    with wine():
        quietly("wine", "winecfg", "-v", "win10")

    # Windows 10 has three things that Wine 8 lacks: the random numbers that wheels written in Rust ask for, ICU under
    # names with no version, and colour profiles. Wine aborts when Qt asks for one of those, so here Qt is refused.
    add_library("bcryptprimitives.dll", {"ProcessPrng": "advapi32.SystemFunction036"})
    with TemporaryDirectory(dir=FOLDER) as work:
        fetch_for_windows(Path(work) / "icu", "--no-deps", f"icu={ICU_VERSION}")
        for part in ("uc", "dt"):
            shutil.copy(Path(work) / "icu" / "Library" / "bin" / f"icu{part}{ICU_VERSION}.dll", SYSTEM)
    for font in Path("/usr/share/fonts").rglob("DejaVuSans*.ttf"):  # Wine leaves this folder empty.
        shutil.copy(font, SYSTEM.parent / "Fonts")
    (shares := PREFIX / "dosdevices" / "unc" / "localhost").mkdir(parents=True)
    (shares / "c$").symlink_to(PREFIX / "drive_c")  # The share that every Windows has.
    icu = calls_of("Qt6Core.dll", "icuuc.dll")
    add_library("icuuc.dll", {name: f"icuuc{ICU_VERSION}.{name}_{ICU_VERSION}" for name in icu})
    add_library("mscms.dll", dict.fromkeys(calls_of("plugins/platforms/qwindows.dll", "mscms.dll"), "refuse"))


def copy_clone() -> None:
    """With what is not yet committed. A file that has not changed is left alone, and so keeps its bytecode."""
    listed = run("git", "-C", ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")
    names = {name for name in listed if (ROOT / name).is_file()}
    copied = FOLDER / "copied.txt"
    for name in set(copied.read_text().splitlines()) - names if copied.exists() else ():
        (CLONE / name).unlink(missing_ok=True)
        if not any(path.is_file() and path.suffix != ".pyc" for path in (CLONE / name).parent.rglob("*")):
            shutil.rmtree((CLONE / name).parent, ignore_errors=True)
    for name in names:
        if not (CLONE / name).exists() or not filecmp.cmp(ROOT / name, CLONE / name, shallow=False):
            (CLONE / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, CLONE / name)
    copied.write_text("\n".join(names))


def prepare() -> None:
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        sys.exit(f"This needs {', '.join(missing)}.\n\n{__doc__}")
    os.environ.pop("PYTHONPATH", None)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ |= {"WINEPREFIX": str(PREFIX), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
    os.environ["PIP_COMPILE"] = "0"  # Most of what it installs is never imported.
    os.environ["WINEDLLOVERRIDES"] = "mscms=n;mscoree=;mshtml=;winemenubuilder.exe="
    fetch_wheels()
    if not (SYSTEM.parent / "ready").exists():
        print(f"Setting up Windows' Python in {FOLDER}. This is done once.", flush=True)
        make_windows()
        (SYSTEM.parent / "ready").touch()
    copy_clone()


def launch(*arguments: str) -> int:
    return python("packaging/launch.py", *arguments)


def test_every_folder() -> int:
    tests = sorted(path.relative_to(CLONE) for path in (CLONE / "tests").rglob("test_*.py"))
    folders: dict[str, list[str]] = {}
    for test in tests:
        folders.setdefault(Path(*test.parent.parts[:2]).as_posix(), []).append(test.as_posix())
    failed = []
    for folder, files in folders.items():
        print(f"\n{folder}", flush=True)
        if launch("test", *PYTEST, *files):
            failed.append(folder)
    print(f"\nFailed: {', '.join(failed)}" if failed else "\nEvery folder passed.")
    return int(bool(failed))


def build_installer() -> int:
    return launch("installer", "--output", on_windows(ROOT / "dist"))


def check_installer(chosen: list[str]) -> int:
    built = sorted((ROOT / "dist").glob("*.msi"), key=lambda path: path.stat().st_mtime)
    if not built:
        sys.exit("There is no installer in dist. Build one: python packaging/wine.py installer")
    return launch("check-installer", on_windows(built[-1]), *chosen)


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (FOLDER / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Each run ends the server, so a second must wait.
        began = time.monotonic()
        prepare()
        match arguments:
            case ["test"]:
                status = test_every_folder()
            case ["test", *chosen]:
                status = launch("test", *PYTEST, *chosen)
            case ["installer"]:
                status = build_installer()
            case ["check", *chosen]:
                status = check_installer(chosen)
            case _:
                status = launch(*arguments)
        print(f"That took {time.monotonic() - began:.0f} s.")
        return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
