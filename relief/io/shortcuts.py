"""Desktop shortcuts: a shell link on Windows, and a desktop entry elsewhere."""

import ctypes
import re
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from relief.errors import OutputError
from relief.io.atomic import make_folder, write_text

_DESKTOP_FOLDER, _LONGEST_PATH = 0x10, 260
_SHELL_LINK, _I_SHELL_LINK_W, _I_PERSIST_FILE = 0x21401, 0x214F9, 0x10B  # the first field of their GUIDs
# Places in the interfaces' tables of methods.
_QUERY, _RELEASE, _SAVE, _SET_ARGUMENTS, _SET_PATH = 0, 2, 6, 11, 20


def desktop() -> Path:
    """The user's desktop, which may be translated or lie in OneDrive."""
    if sys.platform == "win32":
        found = ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.shell32.SHGetFolderPathW(None, _DESKTOP_FOLDER, None, 0, found)
        return Path(found.value or Path.home() / "Desktop")
    with suppress(OSError, subprocess.CalledProcessError):
        answer = subprocess.run(["xdg-user-dir", "DESKTOP"], capture_output=True, text=True, check=True)
        if (named := Path(answer.stdout.strip())) != Path.home():
            return named
    return Path.home() / "Desktop"


def make_shortcut(folder: Path, name: str, program: Path, arguments: str) -> Path:
    """Make a shortcut that runs the program in a window of its own, and return its path."""
    make_folder(folder)
    if sys.platform == "win32":
        path = folder.resolve() / f"{name}.lnk"
        try:
            _save_link(path, program, arguments)
        except OSError as error:
            raise OutputError(f"{path}: cannot be written: {error.strerror}. Choose another --to.") from error
        return path
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", str(program)).replace("\\", "\\\\").replace("%", "%%")
    entry = f'[Desktop Entry]\nType=Application\nName={name}\nExec="{quoted}" {arguments}\nTerminal=true\n'
    write_text(path := folder / f"{name}.desktop", entry)
    path.chmod(0o755)
    return path


if sys.platform == "win32":

    def _save_link(path: Path, program: Path, arguments: str) -> None:
        """Through the shell's Unicode interface; its scripting one loses letters outside the code page."""
        link, file = ctypes.c_void_p(), ctypes.c_void_p()
        ctypes.windll.ole32.CoInitialize(None)
        create = ctypes.oledll.ole32.CoCreateInstance
        create(_guid(_SHELL_LINK), None, 1, _guid(_I_SHELL_LINK_W), ctypes.byref(link))
        _call(link, _SET_PATH, ctypes.c_wchar_p(str(program)))
        _call(link, _SET_ARGUMENTS, ctypes.c_wchar_p(arguments))
        _call(link, _QUERY, ctypes.c_char_p(_guid(_I_PERSIST_FILE)), ctypes.pointer(file))
        _call(file, _SAVE, ctypes.c_wchar_p(str(path)), ctypes.c_int(1))
        _call(file, _RELEASE)
        _call(link, _RELEASE)

    def _guid(first: int) -> bytes:
        return uuid.UUID(f"{first:08x}-0000-0000-c000-000000000046").bytes_le

    def _call(instance: ctypes.c_void_p, method: int, *values: Any) -> None:
        table = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
        prototype = ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *map(type, values))
        prototype(table[method])(instance, *values)
