"""`relief stats rainflow` on a million points, beside NumPy's reader and the `rainflow` library.

python -m benchmarks.rainflow_speed
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import RELIEF, run

POINTS, ROUNDS = 1_000_000, 3
PEER = "import sys, numpy, rainflow; rainflow.count_cycles(numpy.loadtxt(sys.argv[1], skiprows=1).tolist())"


def main() -> None:
    rng = np.random.default_rng(0)
    noise = rng.normal(80, 30, POINTS)
    histories = {"white noise": noise, "smooth": np.convolve(noise, np.hanning(15) / 7, "same")}
    print("| History | NumPy and rainflow, s | relief, s | Ratio | With --json, s | Ratio |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "loads.csv")
        for name, loads in histories.items():
            np.savetxt(file, loads, "%.4f", header="stress_mpa", comments="")
            ours = [RELIEF, "stats", "rainflow", file]
            commands = ([sys.executable, "-c", PEER, file], ours, [*ours, "--json"])
            peer, plain, as_json = np.median(
                [[run(c).cpu_s for c in commands] for _ in range(ROUNDS)], axis=0
            )
            times = " | ".join(f"{own:.2f} | {own / peer:.1f}" for own in (plain, as_json))
            print(f"| {name} | {peer:.2f} | {times} |")


if __name__ == "__main__":
    main()
