"""`relief analyze`, cold, beside ImageJ and scikit-image, as whole processes.

python -m benchmarks.speed DATA [--imagej ImageJPeer.java] [--batch small|large] [--repeat N]

DATA keeps the 1.2 GB of generated images. ImageJ needs a JDK and Debian's libij-java.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median_low

from benchmarks import batches
from benchmarks.timing import RELIEF, run

IMAGEJ_JAR = "/usr/share/java/ij.jar"
CALL = "import sys, relief; relief.analyze(*sys.argv[1:])"
PEERS = Path(__file__).with_name("peers.py")


def compare(folder: Path, out: Path, classes: Path | None, repeat: int) -> None:
    java = ["java", "-Djava.awt.headless=true", "-cp", f"{IMAGEJ_JAR}:{classes}", "ImageJPeer", folder, out]
    ours = [RELIEF, "analyze", folder, "--out", out]
    # The JVM's compiler and collector may use the second core; that only helps ImageJ.
    contenders = ({"ImageJ": (java, None)} if classes else {}) | {
        "scikit-image": ([sys.executable, PEERS, folder, out], 1),
        "relief, one core": (ours, 1),
        "relief, dark-area": ([*ours, "--pipeline", "dark-area"], None),
        "relief.analyze() in Python": ([sys.executable, "-c", CALL, folder, out], None),
        "relief, every core": (ours, None),
        "relief, unchanged rerun": (ours, None),
    }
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


def main(data: Path, imagej: Path | None, batch: str | None, repeat: int) -> None:
    classes = data / "classes" if imagej else None
    if imagej:
        subprocess.run(["javac", "-cp", IMAGEJ_JAR, "-d", classes, imagej], check=True)
    for name in [batch] if batch else ["small", "large"]:
        compare(getattr(batches, name)(data), data / "out", classes, repeat)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--imagej", type=Path)
    parser.add_argument("--batch", choices=["small", "large"])
    parser.add_argument("--repeat", type=int, default=3)
    main(**vars(parser.parse_args()))
