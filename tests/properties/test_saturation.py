"""D is a share, whatever the image, and does not depend on which way up the image is."""

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from relief import ReliefError, measure_image
from relief.simulate.scene import Optics, make_scene

pytestmark = pytest.mark.filterwarnings("error")

SIDES = st.sampled_from([1, 2, 3, 8, 16, 31, 32, 33, 64, 257]) | st.integers(1, 160)
PATTERNS = {
    "constant": lambda y, x, rng: np.full(x.shape, rng.choice([0, 0.5, 1])),
    "noise": lambda y, x, rng: rng.random(x.shape),
    "faint noise": lambda y, x, rng: 0.7 + rng.normal(0, 0.004, x.shape),
    "two tones": lambda y, x, rng: rng.choice(rng.random(2), x.shape),
    "ramp": lambda y, x, rng: x / x.shape[1],
    "stripes": lambda y, x, rng: (y // rng.integers(1, 40) % 3) / 2,
    "one speck": lambda y, x, rng: abs(rng.integers(2) - ((x == 0) & (y == 0)) * 0.6),
    "spot": lambda y, x, rng: np.exp(-(x**2 + y**2) / rng.uniform(1, 3000)),
}
DEPTHS = [
    ("u1", 255),
    ("u1", 3),
    ("u2", 65535),
    ("u2", 4095),
    ("f4", 1),
    ("f4", 1e-30),
    ("f4", 3e38),
    ("f8", 255),
]
TURNS = [(turns, mirrored) for turns in range(4) for mirrored in (False, True)][1:]
OPTICS = [
    Optics(),
    Optics(vignette=0.3, side_light=0.3, side_light_deg=30),
    Optics(contrast=0.25, noise=4),
    Optics(blur_px=2.5),
    Optics(hole=0.2, dust=8),
    Optics(scratches=2),
]
TOLERANCE = 0.005
SCRATCHED_TOLERANCE = 0.015  # a scratch that is barely seen may be found one way up and missed the other


def measured(folder, image, pipeline="default"):
    tifffile.imwrite(folder / "field.tif", np.ascontiguousarray(image), photometric="minisblack")
    return measure_image(folder / "field.tif", pipeline=pipeline)


@pytest.mark.parametrize("pipeline", ["default", "local", "published"])
@given(SIDES, SIDES, st.sampled_from(list(PATTERNS)), st.sampled_from(DEPTHS), st.integers(0, 99))
def test_any_image_gives_a_share_or_our_error(folder, pipeline, rows, columns, pattern, depth, seed):
    shares = PATTERNS[pattern](*np.indices((rows, columns)), np.random.default_rng(seed))
    try:
        found = measured(folder, (shares * depth[1]).astype(depth[0]), pipeline)
    except ReliefError as error:
        assert "field.tif" in str(error)
    else:
        assert 0 <= found.D <= 1
        assert 0 <= found.D_uncertainty <= 1
        assert 0 <= (found.D_grid or 0) <= 1
        assert 0 <= found.excluded_fraction < 1


@given(
    st.integers(0, 999),
    st.floats(0, 0.6),
    st.sampled_from([(256, 256), (201, 313)]),
    st.sampled_from(OPTICS),
    st.sampled_from(TURNS),
)
def test_turning_or_mirroring_keeps_D(folder, seed, saturation, size, optics, turn):
    image = make_scene(seed, saturation, size, optics, grain_px=40).image
    turned = np.rot90(np.fliplr(image) if turn[1] else image, turn[0])
    tolerance = SCRATCHED_TOLERANCE if optics.scratches else TOLERANCE
    assert abs(measured(folder, turned).D - measured(folder, image).D) <= tolerance
