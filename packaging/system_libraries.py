"""What Qt needs of a Linux system beyond its own wheel, and the commands that install it."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
from pathlib import Path

ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
"""Each library that Qt loads even with no screen, and its Debian package."""

FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}

FOR_KEY_TESTS = {"Xvfb": "xvfb", "xdotool": "xdotool", "openbox": "openbox"}
"""Each program with which the tests press real keys, and its Debian package."""

FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def uses_x11() -> bool:
    """Under Wayland, Qt needs only what the desktop itself has."""
    chosen = os.environ.get("QT_QPA_PLATFORM")
    return chosen.startswith("xcb") if chosen else not os.environ.get("WAYLAND_DISPLAY")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing(*, on_x11: bool) -> list[str]:
    return [library for library in [*ALWAYS, *(FOR_X11 if on_x11 else ())] if not _loads(library)]


def has_font() -> bool:
    folders = map(os.path.expanduser, FONT_FOLDERS)  # Path.expanduser raises for a user with no home.
    return any(any(Path(folder).rglob("*.[ot]t[fc]")) for folder in folders)


def apt_commands(packages: list[str]) -> list[list[str]]:
    """For root to run. Empty on a system with no apt-get."""
    if not shutil.which("apt-get"):
        return []
    return [["apt-get", "update", "-qq"], ["apt-get", "install", "-qq", "-y", "--no-install-recommends", *packages]]


def install_commands(libraries: list[str], *, needs_font: bool) -> list[list[str]]:
    """For root to run. Empty where we do not know the package manager."""
    if shutil.which("apt-get"):
        packages = [{**ALWAYS, **FOR_X11}[library] for library in libraries] + ["fonts-dejavu-core"] * needs_font
        return apt_commands(packages)
    if shutil.which("dnf"):  # It finds a package by the library that it provides.
        packages = [f"{library}()(64bit)" for library in libraries] + ["dejavu-sans-fonts"] * needs_font
        return [["dnf", "install", "-y", *packages]]
    return []


def privilege() -> list[str] | None:
    """What to put before a command to run it as root, or None if that would need a password."""
    if os.geteuid() == 0:
        return []
    sudo = ["sudo", "-n"]
    if shutil.which("sudo") and not subprocess.run([*sudo, "true"], input=b"", capture_output=True).returncode:
        return sudo
    return None


def as_typed(commands: list[list[str]]) -> str:
    sudo = ["sudo"] if os.geteuid() else []
    return " && ".join(shlex.join(sudo + command) for command in commands)
