import configparser
import shlex
import sys


def test_the_shortcut_starts_the_page(run, tmp_path):
    assert run("shortcut", "--to", tmp_path / "Рабочий стол").exit_code == 0
    (made,) = (tmp_path / "Рабочий стол").iterdir()
    if sys.platform == "win32":
        data = made.read_bytes()
        assert data.startswith(b"L\0\0\0") and "-m relief review".encode("utf-16-le") in data
    else:
        entry = configparser.RawConfigParser()
        entry.read(made, "utf-8")
        assert shlex.split(entry["Desktop Entry"]["Exec"]) == [sys.executable, "-P", "-m", "relief", "review"]
