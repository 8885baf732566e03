# PyInstaller's recipe. Build with `python packaging/launch.py bundle`.

import sys
from pathlib import Path

import PyInstaller
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from terminal.booth_log import LIBRARIES
from terminal.network.servers import server_program

sys.path.append(SPECPATH)
from notices import notices

ROOT = Path(SPECPATH).parent
NAME = "wheel-terminal"
ON_WINDOWS = sys.platform == "win32"

# Each is imported by name when first wanted: our subcommands and handlers, the NYSE calendar, and the time zones.
ours = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in (ROOT / "terminal").rglob("*.py")]
by_name = [name.removesuffix(".__init__") for name in ours] + collect_submodules("holidays.financial") + ["tzdata"]

analysis = Analysis(
    [str(ROOT / "terminal" / "__main__.py")],
    pathex=[str(ROOT)],
    hookspath=[str(ROOT / "packaging" / "hooks")],
    binaries=[(server_program(), ".")],
    datas=[
        (str(ROOT / "resources"), "terminal/resources"),
        *collect_data_files("holidays", includes=["locale/*/LC_MESSAGES/XNYS.mo"]),
        # `holidays` reads its own version from its metadata, and the saved log tells these libraries'.
        *(folder for library in ("holidays", *LIBRARIES) for folder in copy_metadata(library)),
    ],
    hiddenimports=by_name,
    # What libraries would use if it were there, and is there only in an environment that also runs the tests.
    excludes=["hypothesis", "mypy", "openpyxl", "pip", "pytest", "setuptools", "tkinter"],
)
# These are part of Windows 10, so the system's own are used. The window draws nothing with OpenGL.
LEFT_OUT = ("api-ms-win-", "ucrtbase.dll", "icuuc.dll", "icuuc78.dll", "icudt78.dll", "bcryptprimitives.dll", "opengl32sw.dll")
binaries = [each for each in analysis.binaries if not Path(each[0]).name.lower().startswith(LEFT_OUT)]
modules = PYZ(analysis.pure)


def program(name, *, console):
    return EXE(
        modules,
        analysis.scripts,
        [("X utf8", None, "OPTION")],  # A frozen Python would otherwise be ASCII-only under the C locale.
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=str(Path(workpath).parent / "icon.ico") if ON_WINDOWS else None,
    )


# On Windows a program either always has a console or never has one.
programs = [program(NAME, console=True), *([program(f"{NAME}-window", console=False)] if ON_WINDOWS else [])]
COLLECT(*programs, binaries, analysis.datas, name=NAME, upx=False)

sources = [Path(source) for _, source, kind in (*analysis.pure, *binaries, *analysis.datas) if kind != "SYMLINK"]
sources = [path for path in sources if path.is_file() and not path.is_relative_to(workpath)]
text, lacking = notices([*sources, Path(PyInstaller.__file__)])  # Its loader starts each program.
Path(DISTPATH, NAME, "LICENCES.txt").write_text(text, encoding="utf-8")
if lacking:
    print("No licence was found for these. Add theirs to LICENCES.txt before you pass the bundle on:", *lacking, sep="\n")
