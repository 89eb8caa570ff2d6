import json

import pytest

from relief.life.witness.sizing import amplification, waist_for


def test_the_compliance_formula_and_its_reverse():
    ks = [amplification(waist) for waist in (0.2, 0.3, 0.4, 1)]
    assert ks == pytest.approx([2.45, 2.07, 1.80, 1], abs=0.005)
    assert [waist_for(k) for k in ks[:3]] == pytest.approx([0.2, 0.3, 0.4])
    assert waist_for(0.9) is None and waist_for(1 / 0.26) is None


@pytest.mark.parametrize(
    ("options", "ends", "warning"),
    [
        ("--stress -20 --stress 100 --k 1.5", (2, 2.8), "no relief"),
        ("--stress 85 --loading random --k 1.8", (40 / 85, 280 / 221), "yield"),
        ("--stress 10 --stress 200", (None, None), "No one K"),
    ],
)
def test_the_range_of_k(run, options, ends, warning):
    got = json.loads(run("stats", "witness", *options.split(), "--json").stdout)
    assert (got["k_low"], got["k_high"]) == pytest.approx(ends)
    assert warning in got["warnings"][0] and "strain gauge" in got["warnings"][-1]
