"""How often a study's cracks contradict the default model, in simulated labs.

python benchmarks/contradiction.py
"""

from typing import Any

import numpy as np

import relief


def campaign(
    rng: np.random.Generator, specimens: int, short: float = 1.0, stop: float = np.inf, is_found: bool = False
) -> list[dict]:
    """Rows of a lab with the published scatter, whose cracks come at `short` of the model's life.

    All tests end at the count `stop`. With `is_found`, a crack is only seen at the next inspection.
    """
    rows = []
    for number in range(specimens):
        life, a, b = 3e5 * rng.lognormal(0, 0.25), 0.3656 * rng.lognormal(0, 0.084), rng.normal(0.8, 0.074)
        for cycles in range(25_000, 2_000_000, 25_000):
            row = {"sensor": f"C{number}", "cycles": cycles}
            if cycles > stop:
                break
            if cycles >= short * life:
                rows.append(
                    row | {"crack": "yes"} | ({} if is_found else {"cycles_to_crack": round(short * life)})
                )
                break
            rows.append(row | {"D": a * (cycles / life) ** b * rng.normal(1, 0.05)})
    return [*rows, {"sensor": "live", "cycles": 60_000, "D": 0.1}]


def share_flagged(studies: int, seed: int = 0, **how: Any) -> float:
    rng = np.random.default_rng(seed)
    found = (relief.estimate_life(campaign(rng, **how)).sensors for _ in range(studies))
    return np.mean([any("model_contradicted" in s.latest.flags for s in sensors) for sensors in found])


if __name__ == "__main__":
    for how in (
        {"specimens": 1},
        {"specimens": 4},
        {"specimens": 12},
        {"specimens": 12, "is_found": True},
        {"specimens": 30, "stop": 225_000},
    ):
        shares = [share_flagged(200 if short == 1 else 40, short=short, **how) for short in (1, 0.85, 0.6)]
        print(how, "follows the model: {:.1%}; lives of 85 %: {:.0%}; of 60 %: {:.0%}".format(*shares))
