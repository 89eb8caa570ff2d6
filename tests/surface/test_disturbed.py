"""Whatever else differs between two maps is corrected to a tenth of a life, or flagged and withheld."""

import shutil

import cv2
import numpy as np
import pytest

import relief
from relief.io.heights import encode_height_tiff

STEP_UM = 0.7
Y, X = STEP_UM * (np.indices((240, 320)) - [[[120]], [[160]]])


def smooth(rng, size):
    field = cv2.GaussianBlur(rng.normal(size=X.shape), (0, 0), size)
    return field / field.std()


def pair(seed, polish_um=0.04):
    rng = np.random.default_rng(seed)
    before = polish_um * smooth(rng, 5)
    covered = cv2.GaussianBlur((smooth(rng, 7) > rng.uniform(0.3, 1)) * 1.0, (0, 0), 1)
    slip = rng.uniform(0.1, 0.2) * smooth(rng, rng.uniform(0.9, 1.5))
    after = before + covered * (0.15 + slip) + 0.08 * smooth(rng, 14)
    return [z + rng.normal(0, 0.002, z.shape) for z in (before, after)]


def noisy(sd_um):
    return lambda z, rng: z + rng.normal(0, sd_um, z.shape)


def spiky(share, size_um):
    return lambda z, rng: z + (rng.random(z.shape) < share) * rng.choice([-size_um, size_um], z.shape)


def steep_lost(share):
    def lose(z, _):
        slopes = np.hypot(*np.gradient(z))
        return np.where(slopes > np.quantile(slopes, 1 - share), np.nan, z)

    return lose


# Each fault, and the estimates that must still be given.
FAULTS = {
    "dome": (lambda z, _: z - (X**2 + Y**2) / 4000, 2),
    "cylinder": (lambda z, _: z + np.sqrt(1500**2 - (0.6 * X + 0.8 * Y) ** 2) - 1500, 2),
    "twist": (lambda z, _: z + X * Y / 3000, 2),
    "some noise": (noisy(0.02), 2),
    "much noise": (noisy(0.08), 0),
    "some spikes": (spiky(0.0004, 2), 2),
    "small spikes": (spiky(0.004, 0.6), 1),
    "many spikes": (spiky(0.01, 3), 1),
    "few flanks lost": (steep_lost(0.005), 1),
    "flanks lost": (steep_lost(0.04), 1),
    "all slip lost": (steep_lost(0.095), 1),
    "most flanks lost": (steep_lost(0.25), 0),
    "random gaps": (lambda z, rng: np.where(rng.random(z.shape) < 0.08, np.nan, z), 2),
    "gaps and noise": (lambda z, rng: np.where(rng.random(z.shape) < 0.08, np.nan, noisy(0.02)(z, rng)), 1),
}


def judged(folder, maps=(), step_um=STEP_UM, out=None):
    """The later map's result, and the estimates by Ra and by strain."""
    for cycles, z in zip((0, 20000), maps, strict=False):
        (folder / f"A_{cycles}.tif").write_bytes(encode_height_tiff(z, step_um, step_um))
    study = relief.analyze(folder, out, stress_mpa=100, jobs=1)
    latest = study.sensors[0].latest
    by_model = {one.model: one for one in (latest, *latest.second_opinions) if one.life_used is not None}
    return study.surfaces[-1], [by_model.get(f"{kind}-regular") for kind in ("roughness", "strain")]


def check(clean, surface, estimates, given):
    assert sum(one is not None for one in estimates) >= given
    for right, one in zip(clean, estimates, strict=True):
        assert surface.status == "warning" if one is None else abs(one.life_used - right.life_used) <= 0.1


@pytest.mark.parametrize("fault", FAULTS)
def test_generated_faults(tmp_path, fault):
    (disturb, given), rng = FAULTS[fault], np.random.default_rng(0)
    for seed in range(3):
        before, after = pair(seed)
        surface, clean = judged(tmp_path, (before, after))
        assert not surface.flags
        check(clean, *judged(tmp_path, (before, disturb(after, rng))), given)
        check(clean, *judged(tmp_path, (disturb(before, rng), after)), 0)


@pytest.mark.parametrize(
    ("case", "flag"),
    [
        ("curved", None),
        ("noisier", None),
        ("spikes", "spikes_left_out"),
        ("coarse", "unlike_model_sampling"),
        ("steep_slopes_lost", "steep_slopes_lost"),
    ],
)
def test_reference_faults(reference, tmp_path, case, flag):
    def of(name):
        shutil.copytree(reference / "height_maps/disturbed" / name, tmp_path / name / "A")
        return judged(tmp_path / name, out=tmp_path / f"{name}-out")

    (untouched, clean), (surface, estimates) = of("clean"), of(case)
    assert not untouched.flags and [one.life_used for one in clean] == pytest.approx([0.55, 0.49], abs=0.02)
    assert surface.flags == ((flag,) if flag else ())
    check(clean, surface, estimates, 2 if case in ("curved", "noisier", "spikes") else 1)


def test_noise_widens_the_interval_and_survives_relief_life(tmp_path):
    before, after = pair(1)
    quiet, (_, narrow) = judged(tmp_path, (before, after))
    loud, (_, wide) = judged(tmp_path, (before, noisy(0.025)(after, np.random.default_rng(0))))
    assert loud.strain_uncertainty > 10 * quiet.strain_uncertainty > 0
    assert wide.life_used_high / wide.life_used_low > narrow.life_used_high / narrow.life_used_low
    (again,) = (
        relief.estimate_life(tmp_path / "relief-results/inspections.csv").sensors[0].latest.second_opinions
    )
    assert again.life_used_high == pytest.approx(wide.life_used_high, rel=1e-4)


def test_a_very_smooth_baseline_is_said_to_be_unstable(tmp_path):
    surface, _ = judged(tmp_path, pair(1, polish_um=0.005))
    assert surface.flags == ("smooth_baseline",)
    assert surface.delta_Ra_rel_uncertainty > 0.15 * surface.delta_Ra_rel
