"""Gather the licence of every library that has a file in a bundle, from wherever that library was installed."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
LICENCE_NAME = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
PUBLIC_DOMAIN = ("libsqlite", "sqlite")
INTRODUCTION = """Wheel Terminal includes the libraries below. Each keeps its own licence.

Qt, PySide6 and Shiboken are copyright The Qt Company Ltd. and others, and are used unchanged under the GNU Lesser
General Public License, version 3. They are separate files in _internal, which you may replace with your own builds.
Their source is at https://download.qt.io/official_releases/, and the code of others that Qt holds is credited at
https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""


class Library(NamedTuple):
    name: str
    files: set[Path]
    texts: list[Path]


def standard_text(licence: str) -> Path:
    return Path(str(distribution("spdx").locate_file(f"spdx/data/{licence}.txt")))


def _python_package(package: Distribution) -> Library:
    def whole(name: object) -> Path:
        return Path(os.path.normpath(str(package.locate_file(str(name)))))  # A program's name begins with `..`.

    names = package.files or []
    texts = [whole(name) for name in names if ".dist-info" in name.parts[0] and LICENCE_NAME.search(str(name))]
    if package.name.lower().startswith(("pyside6", "shiboken6")):  # Their wheels have only the commercial terms.
        texts = [standard_text("LGPL-3.0"), standard_text("GPL-3.0")]
    return Library(f"{package.name} {package.version}", set(map(whole, names)), texts)


def _conda_packages() -> Iterator[Library]:
    for record in sorted(Path(sys.base_prefix).glob("conda-meta/*.json")):
        package = json.loads(record.read_text(encoding="utf-8"))
        unpacked = Path(package.get("extracted_package_dir", sys.base_prefix))
        texts = [path for path in sorted(unpacked.glob("info/licenses/**/*")) if path.is_file() and _is_text(path)]
        files = {Path(sys.base_prefix, name) for name in package["files"]}
        yield Library(f"{package['name']} {package['version']}", files, texts)


def _system_packages(files: set[Path]) -> Iterator[Library]:
    """A library may be listed under /lib and found under /usr/lib, so Debian is asked by the file's name."""
    for file in sorted(files):
        if shutil.which("dpkg-query") and (found := _lines("dpkg-query", "--search", f"*/{file.resolve().name}")):
            name = found[0].partition(":")[0]
            own = Path("/usr/share/doc", name, "copyright")
            cited = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", _read(own)) if own.exists() else []
            yield Library(name, {file}, [path for path in (own, *map(Path, cited)) if path.is_file()])
        elif shutil.which("rpm") and (found := _lines("rpm", "--query", "--file", str(file))):
            yield Library(found[0], {file}, list(map(Path, _lines("rpm", "--query", "--licensefiles", found[0]))))


def _lines(*command: str) -> list[str]:
    done = subprocess.run(command, capture_output=True, text=True)
    return [] if done.returncode else done.stdout.splitlines()


def _is_text(path: Path) -> bool:
    """Microsoft gives the same terms in three forms."""
    return path.suffix.lower() not in (".docx", ".rtf")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()


def _python(files: set[Path]) -> Library:
    home, library = Path(sys.base_prefix), Path(shutil.__file__).parent
    own = (library, home / "DLLs")
    inside = {file for file in files if file.parent == home or any(map(file.is_relative_to, own))}
    inside |= {file for file in files if file.name.startswith("libpython")}
    return Library(
        f"Python {sys.version.split()[0]}", inside, [*home.glob("LICENSE*.txt"), *library.glob("LICENSE.txt")]
    )


def notices(sources: Iterable[Path]) -> tuple[str, list[str]]:
    """The text for a bundle that is made of these files, and each library or file for which no licence was found."""
    left = {file for file in sources if not any(file.is_relative_to(ROOT / own) for own in ("terminal", "resources"))}
    found: dict[str, list[Path]] = {}

    def credit(libraries: Iterable[Library]) -> None:
        for library in libraries:
            if left & library.files:
                left.difference_update(library.files)
                found[library.name] = library.texts

    credit(map(_python_package, distributions()))
    credit(_conda_packages())
    credit([_python(left)])
    credit(_system_packages(set(left)))

    parts, first_with = [INTRODUCTION], {}
    for name in sorted(found, key=str.lower):
        parts.append(f"{'=' * 100}\n{name}\n")
        for text in dict.fromkeys(map(_read, found[name])):
            first = first_with.setdefault(text, name)
            parts.append(f"{text}\n" if first == name else f"The text that is given above for {first} applies.\n")
    return "\n".join(parts), sorted(
        [name for name, texts in found.items() if not (texts or name.startswith(PUBLIC_DOMAIN))] + list(map(str, left))
    )
