"""`relief analyze`, cold, beside ImageJ and scikit-image, as whole processes.

python -m benchmarks.speed DATA [--imagej ImageJPeer.java] [--earlier FOLDER] [--taught RECIPE]
                           [--batch small|large] [--count N] [--repeat N] [--brief]

DATA keeps the 1.2 GB of generated images. ImageJ needs a JDK and Debian's libij-java.
FOLDER is a checkout of an earlier release, which runs with the libraries installed here.
--count sets the number of images. --brief times only the default and what the options name.
"""

import argparse
import compileall
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median_low

from benchmarks import batches
from benchmarks.timing import run

IMAGEJ_JAR = "/usr/share/java/ij.jar"
CALL = "import sys, relief; relief.analyze(*sys.argv[1:])"
PEERS = Path(__file__).with_name("peers.py")

Contenders = dict[str, tuple[list[object], int | None]]  # each one's command, and its cores


def python_in(checkout: Path) -> list[object]:
    """A Python that imports `relief` from this checkout, whichever one is installed."""
    if not (checkout / "relief" / "__main__.py").is_file():
        raise SystemExit(f"{checkout} is not a checkout of relief.")
    compileall.compile_dir(checkout / "relief", quiet=1)
    return ["env", f"PYTHONPATH={checkout.resolve()}", sys.executable, "-P"]


def contenders_for(folder: Path, out: Path, options: argparse.Namespace) -> Contenders:
    python, analyze = python_in(Path(__file__).parents[1]), ["-m", "relief", "analyze", folder, "--out", out]
    ours = [*python, *analyze]
    contenders: Contenders = {}
    if options.imagej:
        classes = options.data / "classes"
        subprocess.run(["javac", "-cp", IMAGEJ_JAR, "-d", classes, options.imagej], check=True)
        java = ["java", "-Djava.awt.headless=true", "-cp", f"{IMAGEJ_JAR}:{classes}", "ImageJPeer"]
        # The JVM's compiler and collector may use the second core; that only helps ImageJ.
        contenders["ImageJ"] = [*java, folder, out], None
    if options.earlier:
        contenders["the earlier release"] = [*python_in(options.earlier), *analyze], None
    if not options.brief:
        contenders |= {
            "scikit-image": ([sys.executable, PEERS, folder, out], 1),
            "relief, one core": (ours, 1),
            "relief, dark-area": ([*ours, "--pipeline", "dark-area"], None),
            "relief.analyze() in Python": ([*python, "-c", CALL, folder, out], None),
        }
    if options.taught:
        contenders["relief, taught"] = [*ours, "--pipeline", options.taught], None
    return contenders | {"relief, every core": (ours, None), "relief, unchanged rerun": (ours, None)}


def compare(folder: Path, out: Path, contenders: Contenders, repeat: int) -> None:
    costs = {name: [] for name in contenders}
    for _ in range(repeat):
        for name, (command, cores) in contenders.items():
            if "rerun" not in name:
                shutil.rmtree(out, ignore_errors=True)
            costs[name].append(run(command, cores))
    typical = {name: median_low(own) for name, own in costs.items()}
    first, reference = next(iter(typical.items()))
    print(f"\n| {folder.name} | Wall, s | CPU, s | Peak memory, MB | Times as fast as {first} |")
    print("|---|---|---|---|---|")
    for name, cost in typical.items():
        ratio = reference.wall_s / cost.wall_s
        print(f"| {name} | {cost.wall_s:.2f} | {cost.cpu_s:.2f} | {cost.total_mb:.0f} | {ratio:.1f} |")


def main(options: argparse.Namespace) -> None:
    out, count = options.data / "out", [options.count] if options.count else []
    for name in [options.batch] if options.batch else ["small", "large"]:
        folder = getattr(batches, name)(options.data, *count)
        compare(folder, out, contenders_for(folder, out, options), options.repeat)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    for option in ("--imagej", "--earlier", "--taught"):
        parser.add_argument(option, type=Path)
    parser.add_argument("--batch", choices=["small", "large"])
    parser.add_argument("--count", type=int)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--brief", action="store_true")
    main(parser.parse_args())
