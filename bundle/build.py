"""Build the portable Windows package, on Linux or Windows. Needs micromamba and uv."""

import argparse
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PYTHON = "3.11"
READERS = ("czi", "lif", "nd2", "profilometer")
LARGEST_MB = 250
TOOLS = {
    "micromamba": "Install it from conda-forge, and put it on the PATH.",
    "uv": "Install it with: python -m pip install uv",
}
# Installers, Tk, and ucrt, which is a part of Windows 10 and later.
UNUSED_PACKAGES = {"pip", "setuptools", "wheel", "packaging", "tk", "ucrt", "vc", "tzdata", "ca-certificates"}
UNUSED_FILES = (
    *(f"Lib/{name}" for name in ("test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3")),
    "DLLs/_test*",
    "DLLs/_tkinter.pyd",
    "Lib/site-packages/bin",
    "Lib/site-packages/Scripts",
    "Lib/site-packages/include",
    "Lib/site-packages/onnxruntime/capi/onnxruntime.dll",  # only for C programs
    "Lib/site-packages/onnxruntime/transformers",
    *(f"Lib/site-packages/skimage/data/*.{kind}" for kind in ("png", "jpg", "npy", "npz")),
    "Lib/site-packages/olefile/olefile2.py",  # for Python 2, so it does not compile
    "Lib/site-packages/*.dist-info/direct_url.json",  # names a folder of the computer that built it
    "Lib/site-packages/*/**/tests",
)
CPP_RUNTIME = ("vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll", "msvcp140_1.dll")
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|patents", re.I)


class BuildError(Exception):
    """The package cannot be built; the text says why."""


def find_tool(name: str) -> str:
    """The tool on the PATH, or beside this Python."""
    found = shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent)
    if not found:
        raise BuildError(f"{name} was not found. {TOOLS[name]}")
    return found


def run(*command: str | Path) -> None:
    """Run a tool, and show its output only if it fails."""
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise BuildError(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")


def create_python(prefix: Path, *options: str) -> None:
    """Install conda-forge's Python in `prefix`."""
    channel = ("--override-channels", "-c", "conda-forge")
    run(find_tool("micromamba"), "create", "-y", "-q", "-p", prefix, *channel, *options, f"python={PYTHON}")


def add_python(python: Path, licences: Path, scratch: Path) -> list[str]:
    """Copy Windows Python, its libraries and their licences. Returns a line for each part."""
    create_python(prefix := scratch / "conda", "--platform", "win-64")
    parts = []
    for record in sorted((prefix / "conda-meta").glob("*.json")):
        package = json.loads(record.read_text("utf-8"))
        if package["name"] in UNUSED_PACKAGES:
            continue
        for file in map(Path, package["files"]):
            if file.parent == Path("Library/bin") and file.suffix == ".dll":
                target = python / file.name  # Windows looks for libraries beside the program
            elif file.parts[0] in ("Lib", "DLLs") or file.suffix == ".dll" or file == Path("python.exe"):
                target = python / file
            else:
                continue
            if file.suffix not in (".pyc", ".pdb"):
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(prefix / file, target)
        texts = Path(package.get("extracted_package_dir") or package["link"]["source"], "info", "licenses")
        if texts.is_dir():
            shutil.copytree(texts, licences / package["name"])
        elif package["license"] != "blessing":  # SQLite is in the public domain
            raise BuildError(f"The licence of {package['name']} is not in {texts}.")
        parts.append(f"{package['name']} {package['version']}: {package['license']}")
    if missing := [name for name in CPP_RUNTIME if not (python / name).exists()]:
        raise BuildError(f"The C++ runtime lacks {', '.join(missing)}.")
    # With this file Python ignores the registry, every PYTHON... variable and the user's own packages.
    search_path = python / f"python{PYTHON.replace('.', '')}._pth"
    search_path.write_text("Lib\nDLLs\nLib\\site-packages\n", newline="\r\n")
    return parts


def add_wheels(site: Path, scratch: Path) -> None:
    """Install the product and the Windows wheels that it needs."""
    uv = find_tool("uv")
    run(uv, "build", "-q", "--python", sys.executable, "--wheel", CHECKOUT, "-o", scratch / "wheel")
    (wheel,) = (scratch / "wheel").glob("*.whl")
    platform = ("--python-version", PYTHON, "--python-platform", "x86_64-pc-windows-msvc")
    options = ("-q", "--python", sys.executable, "--only-binary", ":all:", "--target", site)
    product = f"deformation-relief[{','.join(READERS)}] @ {wheel.as_uri()}"
    run(uv, "pip", "install", *options, *platform, product)


def add_wheel_licences(site: Path, licences: Path) -> list[str]:
    """Copy each wheel's licence files, or its own statement if it has none. Returns a line for each."""
    parts = []
    for wheel in metadata.distributions(path=[str(site)]):
        about, folder = wheel.metadata, licences / wheel.name
        folder.mkdir(parents=True, exist_ok=True)
        for file in wheel.files or ():
            is_code = file.suffix in (".py", ".pyi", ".pyd")
            if LICENCE_FILE.search(str(file)) and not is_code and (site / file).is_file():
                name = "-".join(part for part in file.parts[1:] if part != "licenses") or file.name
                copy = folder / name[-60:]  # Windows limits the length of a path
                with copy.open("ab") as text:
                    text.write((site / file).read_bytes())
        if not any(folder.iterdir()):
            (folder / "METADATA.txt").write_text(wheel.read_text("METADATA") or "", "utf-8")
        parts.append(f"{wheel.name} {wheel.version}: {about.get('License-Expression') or 'see its folder'}")
    return parts


def remove_unused(python: Path) -> None:
    """Delete what the product never loads."""
    for path in [path for pattern in UNUSED_FILES for path in python.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def compile_bytecode(python: Path, scratch: Path) -> None:
    """Compile ahead, since the package may be read-only. Unzipping shifts dates, so they are not checked."""
    if sys.platform == "win32":
        compiler = python / "python.exe"
    elif sys.version.startswith(f"{PYTHON}."):
        compiler = Path(sys.executable)
    else:
        create_python(scratch / "native")
        compiler = scratch / "native/bin/python"
    options = ("-q", "-f", "-j", "0", "--invalidation-mode", "unchecked-hash", "-s", python)
    run(compiler, "-I", "-B", "-m", "compileall", *options, python / "Lib")


def write_archive(top: Path, out: Path) -> None:
    """Zip the folder. An older archive is replaced only by a whole one."""
    partial = out.with_name(f"{out.name}.{os.getpid()}.part")
    try:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for path in sorted(top.rglob("*")):
                if path.is_file():
                    archive.write(path, path.relative_to(top.parent))
        if (size_mb := partial.stat().st_size / 1e6) > LARGEST_MB:
            raise BuildError(f"The archive has {size_mb:.0f} MB, and may have at most {LARGEST_MB}.")
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)


def build(out: Path) -> None:
    """Write the package to `out`."""
    for name in TOOLS:
        find_tool(name)
    try:
        from manual import write_manual
    except ImportError as error:
        raise BuildError(f"{error}. Install it with: python -m pip install markdown-it-py") from error
    if out.is_dir():
        raise BuildError(f"{out} is a folder. Give the name of a file, such as relief.zip.")
    out.parent.mkdir(parents=True, exist_ok=True)
    version = runpy.run_path(str(CHECKOUT / "relief/_version.py"))["__version__"]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        top = scratch / f"relief-{version}"
        python, licences = top / "python", top / "licences"
        write_manual(CHECKOUT, top / "manual")
        parts = add_python(python, licences, scratch)
        add_wheels(site := python / "Lib/site-packages", scratch)
        remove_unused(python)
        parts += add_wheel_licences(site, licences)
        (licences / "PARTS.txt").write_text("\n".join(sorted(parts, key=str.lower)) + "\n", newline="\r\n")
        compile_bytecode(python, scratch)
        shutil.copytree(
            CHECKOUT / "sample_images", top / "sample_images", ignore=shutil.ignore_patterns("relief-*")
        )
        (top / "relief.cmd").write_text((CHECKOUT / "bundle/relief.cmd").read_text(), newline="\r\n")
        write_archive(top, out)


def main() -> None:
    """Run the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.zip", help="The archive to write.")
    out = parser.parse_args().out
    try:
        build(out)
    except (BuildError, OSError) as error:
        sys.exit(f"Error: {error}")
    print(f"Made {out}: {out.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
