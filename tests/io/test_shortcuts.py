import configparser
import shlex
import sys


def test_the_shortcut_starts_the_page(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "Scripts" / "python.exe"))  # not the portable one
    assert run("shortcut", "--to", tmp_path / "Рабочий стол").exit_code == 0
    (made,) = (tmp_path / "Рабочий стол").iterdir()
    if sys.platform == "win32":
        data = made.read_bytes()
        assert data.startswith(b"L\0\0\0") and "-m relief review".encode("utf-16-le") in data
    else:
        entry = configparser.RawConfigParser()
        entry.read(made, "utf-8")
        assert shlex.split(entry["Desktop Entry"]["Exec"]) == [sys.executable, "-P", "-m", "relief", "review"]


def test_in_the_portable_package_it_starts_the_launcher(run, tmp_path, monkeypatch):
    (tmp_path / "relief.cmd").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python" / "python.exe"))
    assert run("shortcut", "--to", tmp_path / "desk").exit_code == 0
    (made,) = (tmp_path / "desk").iterdir()
    data = made.read_bytes().replace(b"\0", b"")
    assert b"relief.cmd" in data and b"python.exe" not in data
