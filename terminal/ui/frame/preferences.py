"""What each member has chosen at this workstation: their alerts, and what locking does."""

from typing import Literal, NamedTuple
from urllib.parse import quote

from PySide6.QtCore import QSettings

OnLock = Literal["ask", "sign_off", "stay_on"]
ON_LOCK: dict[OnLock, str] = {"ask": "Offer to sign me off", "sign_off": "Sign me off", "stay_on": "Leave me on"}


class Preferences(NamedTuple):
    sound: bool = True
    taskbar: bool = True
    notification: bool = True
    on_lock: OnLock = "ask"


def _key(member: str | None, name: str) -> str:
    return f"members/{quote(member or '-', safe='')}/{name}"


def preferences_of(settings: QSettings, member: str | None) -> Preferences:
    sound, taskbar, notification, on_lock = (str(settings.value(_key(member, name))) for name in Preferences._fields)
    chosen: OnLock = next((each for each in ON_LOCK if each == on_lock), "ask")
    return Preferences(sound != "False", taskbar != "False", notification != "False", chosen)


def save_preferences(settings: QSettings, member: str | None, chosen: Preferences) -> None:
    for name, value in chosen._asdict().items():
        settings.setValue(_key(member, name), str(value))
