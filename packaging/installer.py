"""Build the Windows installer. Call it as `python packaging/launch.py installer`.

It is a Windows Installer package, so Windows itself edits the PATH, closes a running copy, undoes an upgrade that
fails, and removes just the files that it put there.
"""

import os
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from bundle import NAME, ROOT, build, draw_icon

from terminal.version import __version__

TITLE = "Wheel Terminal"
FAMILY = "{6B0E3C52-8F1D-4A77-9C64-2D5A71E9B4F3}"
"""By this Windows knows each release for an upgrade of the others. It must never change."""

IS_64_BIT, VITAL = 256, 512
ONLY_DETECT, WITH_HIGHEST = 2, 512
UPGRADE_STEPS = {"FindRelatedProducts": 25, "RemoveExistingProducts": 1501}
"""A newer release is looked for before anything else, and the older one goes before any file comes."""


def write_installer(folder: Path, icon: Path, version: str, target: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # From 3.13 it is a package of its own.
        import msilib
        from msilib import schema, sequence

    directories = [
        ("TARGETDIR", None, "SourceDir"),
        ("ProgramMenuFolder", "TARGETDIR", "."),
        ("ProgramFiles64Folder", "TARGETDIR", "."),
    ]
    ids, components, files, cabinet = {folder.parent: "ProgramFiles64Folder"}, [], [], msilib.CAB("files.cab")
    for parent, _, names in os.walk(folder):
        here = Path(parent)
        ids[here] = id = f"D{len(ids)}"
        directories.append((id, ids[here.parent], f"{id}|{TITLE if here == folder else here.name}"))
        if names:
            components.append((id, msilib.gen_uuid(), id, IS_64_BIT, None, f"F{len(files) + 1}"))
        for name in names:
            number, file = cabinet.append(str(here / name), name, f"F{len(files) + 1}")
            files.append((file, id, f"{file}|{name}", (here / name).stat().st_size, None, None, VITAL, number))

    home = ids[folder]
    window = f"[{home}]{NAME}-window.exe"
    menu = [(TITLE, None), (f"{TITLE} demo", "demo")]
    tables = {
        "Directory": directories,
        "Component": components,
        "File": files,
        "Feature": [("All", None, TITLE, None, 1, 1, None, 0)],
        "FeatureComponents": [("All", component[0]) for component in components],
        "Shortcut": [
            (f"S{n}", "ProgramMenuFolder", f"WHEEL{n}|{title}", home, window, arguments, *[None] * 6)
            for n, (title, arguments) in enumerate(menu)
        ],
        "Environment": [("Path", "=-*Path", f"[~];[{home}]", home)],  # Added to the machine's, and taken out again.
        "Icon": [("icon.ico", msilib.Binary(str(icon)))],
        "Upgrade": [
            (FAMILY, None, version, None, WITH_HIGHEST, None, "OLDER"),
            (FAMILY, version, None, None, ONLY_DETECT, None, "NEWER"),
        ],
        "LaunchCondition": [("Installed OR NOT NEWER", f"A newer {TITLE} is installed. Remove it first.")],
        "Property": [
            ("UpgradeCode", FAMILY),
            ("SecureCustomProperties", "OLDER;NEWER"),
            ("ALLUSERS", "1"),
            ("LIMITUI", "1"),  # There is nothing to choose.
            ("REINSTALLMODE", "amus"),  # Every file is written, whatever version an older one claims.
            ("ARPNOMODIFY", "1"),
            ("ARPPRODUCTICON", "icon.ico"),
        ],
    }
    for table in ("InstallExecuteSequence", "InstallUISequence", "AdminExecuteSequence"):
        steps = getattr(sequence, table)  # Those below 0 are dialogs.
        tables[table] = [(step, when, UPGRADE_STEPS.get(step, place)) for step, when, place in steps if place > 0]

    db = msilib.init_database(str(target), schema, TITLE, msilib.gen_uuid(), version, TITLE)
    try:
        for table, rows in tables.items():
            msilib.add_data(db, table, rows)
        cabinet.commit(db)
    finally:
        db.Close()


@click.command()
@click.option(
    "--output",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=ROOT / "dist",
    help="The folder to put it in. By default, dist.",
)
def installer(output: Path) -> None:
    """Build an installer for 64-bit Windows, which needs no Python."""
    if sys.platform != "win32":
        raise click.ClickException("This needs Windows. On Linux, use `python packaging/wine.py installer`.")
    output.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=output) as name:
        work = Path(name)
        write_installer(build(work), draw_icon(work), __version__, work / "whole.msi")
        built = (work / "whole.msi").replace(output / f"{NAME}-{__version__}.msi")
    click.echo(f"Built {built}, of {built.stat().st_size / 1e6:.0f} MB.")


if __name__ == "__main__":
    installer(prog_name="python packaging/launch.py installer")
