"""In place of PyInstaller's own hook: leave out Qt's GTK theme, which would bring a copy of GTK with it."""

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

hiddenimports, plugins, datas = add_qt6_dependencies(__file__)
binaries = [(source, target) for source, target in plugins if "qgtk3" not in source]
