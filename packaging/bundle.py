"""Build dist/wheel-terminal, a folder that runs without Python. Call it as `python packaging/launch.py bundle`."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from PySide6.QtGui import QImageReader

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
ICON = ROOT / "resources" / "icon.svg"
NAME = "wheel-terminal"


def draw_icon(folder: Path) -> Path:
    """Windows takes no SVG."""
    if not QImageReader(str(ICON)).read().save(str(icon := folder / "icon.ico")):
        raise click.ClickException(f"Qt could not draw {ICON}.")
    return icon


def build(output: Path) -> Path:
    folder = output / NAME
    with TemporaryDirectory() as work:
        draw_icon(Path(work))
        options = ["--noconfirm", "--log-level=WARN", f"--distpath={output}", f"--workpath={work}"]
        if subprocess.call([sys.executable, "-m", "PyInstaller", *options, str(PACKAGING / f"{NAME}.spec")], cwd=ROOT):
            raise click.ClickException("PyInstaller failed: see above.")
    if sys.platform.startswith("linux"):
        shutil.copy(ICON, folder / f"{NAME}.svg")
        shutil.copy(PACKAGING / f"{NAME}.desktop", folder)
        shutil.copy(PACKAGING / "add-to-menu", folder)
    return folder


@click.command()
@click.option(
    "--output",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=ROOT / "dist",
    help=f"The folder to put it in, in place of any {NAME} there. By default, dist.",
)
def bundle(output: Path) -> None:
    """Build a folder that runs without Python, on systems like this one."""
    folder = output / NAME
    if folder.exists() and not (folder / "_internal").is_dir():
        raise click.ClickException(
            f"{folder} is not an earlier bundle, and would be replaced. Choose another --output."
        )
    build(output)
    click.echo(f"Built {folder}. Try it: {folder / NAME} demo")


if __name__ == "__main__":
    bundle(prog_name="python packaging/launch.py bundle")
