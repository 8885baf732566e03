"""Where the program's own files and the user's are kept."""

from pathlib import Path

from platformdirs import user_data_path, user_log_path

APP_NAME = "wheel-terminal"


def resource(name: str) -> Path:
    """A file of resources/, which is inside the package once installed and beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "resources" / name
    return installed if installed.exists() else package.parent / "resources" / name


def data_folder() -> Path:
    return user_data_path(APP_NAME, appauthor=False, ensure_exists=True)


def default_floor() -> Path:
    return data_folder() / "floor.db"


def default_practice() -> Path:
    return data_folder() / "practice.db"


def log_file() -> Path:
    return user_log_path(APP_NAME, appauthor=False, ensure_exists=True) / "errors.log"
