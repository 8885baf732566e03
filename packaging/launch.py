"""Run wheel-terminal from a clone, with nothing installed but Python 3.11 or later.

    python packaging/launch.py demo                   the window, on a sample floor
    python packaging/launch.py test ...               the tests; further arguments go to pytest
    python packaging/launch.py bundle                 a folder in dist/ that runs without Python
    python packaging/launch.py installer              on Windows, an installer in dist/
    python packaging/launch.py check-installer FILE   install that, use it and remove it
    python packaging/launch.py ...                    anything else goes to wheel-terminal

It keeps its own environment in .venv. It uses the standard library only, and syntax that an older Python can read
far enough to say that it is too old.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "launch.json"
OLDEST_PYTHON = (3, 11)
COULD_NOT_RUN = 2
EXTRAS = {"test": {"test"}, "bundle": {"bundle"}, "installer": {"bundle"}, "check-installer": {"test", "bundle"}}
SIDE_BY_SIDE = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]


class CouldNotLaunch(Exception):
    """Says why, and how to mend it."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(command: list[str], *, quietly: bool = False) -> bool:
    """Standard input and output belong to the program, which may be in a pipe."""
    output = subprocess.DEVNULL if quietly else sys.stderr
    try:
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


def opens_window(arguments: list[str]) -> bool:
    if {"-h", "--help", "--version"} & set(arguments):
        return False
    return not arguments or arguments[0] == "demo" or arguments[0].startswith("-")


def extras_for(arguments: list[str]) -> set[str]:
    if arguments and arguments[0] in EXTRAS:
        return EXTRAS[arguments[0]]
    words = {argument.partition("=")[0] for argument in arguments}
    return {"network"} if words & {"network", "--network", "--connect"} else set()


def require_display() -> None:
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        raise CouldNotLaunch(
            "There is no display to open the window on. The floor also runs without one:\n"
            "    python packaging/launch.py run --help"
        )


def try_as_root(commands: list[list[str]], why: str) -> bool:
    """Whether they were tried. No password is ever asked for."""
    privilege = system_libraries.privilege() if commands else None
    if privilege is None:
        return False
    say(f"{why} Installing with {commands[0][0]}.")
    for command in commands:
        succeeds(privilege + command)  # One stale package source fails an update, but seldom the install.
    return True


def advice(commands: list[list[str]]) -> str:
    if commands:
        return f"Run this, then try again:\n    {system_libraries.as_typed(commands)}"
    return "Install that with your package manager, then try again."


def provide_system_libraries(*, on_x11: bool) -> None:
    libraries, needs_font = system_libraries.missing(on_x11=on_x11), not system_libraries.has_font()
    if not (libraries or needs_font):
        return
    wanted = ", ".join(libraries + ["a font"] * needs_font)
    commands = system_libraries.install_commands(libraries, needs_font=needs_font)
    if try_as_root(commands, f"Qt needs {wanted}."):
        libraries = system_libraries.missing(on_x11=on_x11)
        if not libraries and system_libraries.has_font():
            return
    message = f"Qt needs {wanted}. {advice(commands)}"
    if libraries:
        raise CouldNotLaunch(message)
    say(message)  # The fonts may only be in a folder that we do not know.


def provide_x_server() -> None:
    """The test that needs these is skipped without them, so it is no failure if they cannot be installed."""
    programs = [program for program in system_libraries.FOR_KEY_TESTS if not shutil.which(program)]
    libraries = system_libraries.missing(on_x11=True)
    if programs or libraries:
        packages = [system_libraries.FOR_KEY_TESTS[program] for program in programs]
        packages += [system_libraries.FOR_X11[each] for each in libraries if each in system_libraries.FOR_X11]
        why = f"The test of real keys needs {', '.join(programs + libraries)}."
        commands = system_libraries.apt_commands(packages)
        if not try_as_root(commands, why):
            say(f"{why} {advice(commands)}")


def make_environment() -> None:
    say(f"Making an environment in {ENVIRONMENT}.")
    try:
        venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt")
    except (OSError, ValueError) as error:
        raise CouldNotLaunch(f"Could not make {ENVIRONMENT}: {error}. Clone into a folder of your own.") from None


def provide_pip() -> None:
    """Debian and Ubuntu keep `ensurepip` in a package of its own."""
    ensure = [str(PYTHON), "-m", "ensurepip"]
    if succeeds([str(PYTHON), "-m", "pip", "--version"], quietly=True) or succeeds(ensure, quietly=True):
        return
    why = "This Python needs its ensurepip module, to put pip in an environment."
    commands = system_libraries.apt_commands([f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"])
    if not (try_as_root(commands, why) and succeeds(ensure, quietly=True)):
        raise CouldNotLaunch(f"{why} {advice(commands)}")


def install(extras: set[str]) -> None:
    provide_pip()
    say("Installing what wheel-terminal needs. This is done once, and takes about a minute.")
    project = f"{ROOT}[{','.join(sorted(extras))}]" if extras else str(ROOT)
    pip = [str(PYTHON), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if not succeeds([*pip, "install", "--editable", project]):
        raise CouldNotLaunch("pip could not install it: see above. Check the network, then try again.")


def provide_environment(extras: set[str]) -> None:
    """Install again only when pyproject.toml has changed, the clone has moved, or more is wanted than before."""
    if not succeeds([str(PYTHON), "-c", f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"], quietly=True):
        make_environment()
    project = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    try:
        stamp = json.loads(STAMP.read_text(encoding="utf-8"))
        installed_project, installed_extras = stamp["project"], set(stamp["extras"])
    except (OSError, ValueError, LookupError, TypeError):
        installed_project, installed_extras = None, set()
    if installed_project != project or not extras <= installed_extras:
        extras = extras | installed_extras if installed_project == project else extras
        STAMP.unlink(missing_ok=True)  # An interrupted install is then done again.
        install(extras)
        STAMP.write_text(json.dumps({"project": project, "extras": sorted(extras)}), encoding="utf-8")


def command_for(arguments: list[str]) -> list[str]:
    """With -P, a folder named terminal in the working directory is not taken for ours."""
    if arguments[:1] == ["test"]:
        return [str(PYTHON), "-m", "pytest", *SIDE_BY_SIDE, *arguments[1:]]
    if arguments[:1] in (["bundle"], ["installer"]):
        return [str(PYTHON), str(ROOT / "packaging" / f"{arguments[0]}.py"), *arguments[1:]]
    if arguments[:1] == ["check-installer"]:
        return [str(PYTHON), "-m", "pytest", "-v", str(ROOT / "tests" / "packaging" / "installed.py"), *arguments[2:]]
    return [str(PYTHON), "-P", "-m", "terminal", *arguments]


def prepare(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        version = sys.version.split()[0]
        raise CouldNotLaunch(f"wheel-terminal needs Python 3.11 or later, and this is {version}. Use a newer one.")
    if arguments[:1] == ["check-installer"]:
        if os.name != "nt" or not arguments[1:] or not Path(arguments[1]).is_file():
            raise CouldNotLaunch("Give the installer's file, on Windows. On Linux: python packaging/wine.py check")
        os.environ["WHEEL_TERMINAL_INSTALLER"] = str(Path(arguments[1]).resolve())
    if sys.platform.startswith("linux"):
        if opens_window(arguments):
            require_display()
            provide_system_libraries(on_x11=system_libraries.uses_x11())
        elif arguments[0] in ("test", "bundle"):
            provide_system_libraries(on_x11=arguments[0] == "bundle")
            if arguments[0] == "test":
                provide_x_server()
    provide_environment(extras_for(arguments))


def main(arguments: list[str]) -> int:
    try:
        prepare(arguments)
        if arguments[:1] == ["test"]:
            os.chdir(ROOT)
            # A shell's background job ignores Ctrl+C, and so would the programs that the tests interrupt.
            signal.signal(signal.SIGINT, signal.default_int_handler)
        os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", os.defpath)])
        command = command_for(arguments)
        if os.name == "nt":  # There, exec would hand the prompt back while the program runs.
            signal.signal(
                signal.SIGINT, lambda *_: None
            )  # Ctrl+C reaches the program too, which stops in its own time.
            return subprocess.call(command)
        os.execv(command[0], command)
    except (CouldNotLaunch, OSError) as error:
        say(str(error))
    except KeyboardInterrupt:
        say("Interrupted. Run the same command to go on.")
    return COULD_NOT_RUN


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
