"""The rivet row, against closed forms, the book's figures and brute force."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from relief.errors import DataError
from relief.stats.cracks.fleet import scale_to_fleet
from relief.stats.cracks.growth import ParisGrowth, PowerGrowth
from relief.stats.cracks.initial_flaws import equivalent_initial_flaws
from relief.stats.cracks.ligament import RivetRow
from relief.stats.cracks.msd import METHODS, rivet_row_life
from relief.stats.cracks.msd_published import exponential_link_up
from relief.stats.cracks.start import NormalStart, WeibullStart

BOOK = RivetRow()
RATE = 0.795 * 1.4227e-11 * (138 * 1.3 * math.sqrt(math.pi)) ** 3.59


def paris_mm(age):
    return 1000 * np.maximum(0.00127**-0.795 - RATE * age, 1e-9) ** (-1 / 0.795)


def lives(row=None, **options):
    return [life.flights for life in rivet_row_life(row, **options).lives]


def test_the_books_constants():
    assert BOOK.growth.delta_k([1.27, 16], 138) == approx([11.33, 40.22], abs=0.005)
    assert BOOK.start.mean_flights == approx(36256, abs=0.5)
    assert BOOK.growth_flights(16)[0] == approx(15966, abs=0.5)
    assert BOOK.growth_flights(paris_mm(9000))[0] == approx(9000, rel=1e-6)


@pytest.mark.parametrize(
    ("q", "b", "flights"),
    [(2.135e-4, 0.9703, 10110), (2.6875e-4, 0.962, 7681), (7.5655e-3, 1.6025, 9545), (1e-4, 1, 25336)],
)
def test_power_law(q, b, flights):
    assert RivetRow(growth=PowerGrowth(q=q, b=b)).growth_flights(16)[0] == approx(flights, abs=0.6)


def test_growth_from_a_hole():
    def slowness(a):
        y = 1 + 2.36 * math.exp(-2.08 * a / 0.002)
        return 1 / (1.4227e-11 * (138 * y * math.sqrt(math.pi * a)) ** 3.59)

    row = RivetRow(growth=ParisGrowth(hole_radius_mm=2))
    assert row.growth.geometry(1.27) == approx(1.63, abs=0.005)
    assert row.growth_flights(16)[0] == approx(integrate.quad(slowness, 0.00127, 0.016)[0], rel=1e-6)


def test_states_and_crack_lengths():
    (state,) = rivet_row_life(at_flights=[36256]).states
    assert (state.no_crack, state.one_crack, state.two_cracks) == approx((0.26, 0.5, 0.24), abs=0.005)
    assert BOOK.longer_than(paris_mm(10000), 30000)[0] == approx(1 - math.exp(-(0.5**4)), rel=1e-5)
    assert BOOK.longer_than(16, 15000)[0] == 0


def test_first_failed_ligament():
    assert lives() == approx([21600, 27100, 32100], abs=50)


@pytest.mark.parametrize("flights", [20000, 30000, 45000])
def test_quadrature_against_a_grid_of_both_starts(flights):
    cracked = stats.weibull_min.cdf(edges := np.linspace(0, flights, 1501), 4, scale=40000)
    length, weight = paris_mm(flights - (edges[1:] + edges[:-1]) / 2), np.diff(cracked)
    critical = 16 / (1 + (138 / 304) ** 2)
    met = weight @ (length[:, None] + length >= critical) @ weight
    alone = 2 * (1 - cracked[-1]) * weight[length >= critical].sum()
    (state,) = rivet_row_life(at_flights=[flights]).states
    assert state.link_up == approx(met / cracked[-1] ** 2, rel=0.01)
    assert state.ligament_failure == approx(met + alone, rel=0.01)
    assert state.reliability == approx((1 - state.ligament_failure) ** 49)


@pytest.mark.parametrize(
    ("row", "failed"),
    [
        (BOOK, 1),
        (BOOK, 3),
        (RivetRow(rivets=2, growth=PowerGrowth(q=2e-4, b=0.97)), 1),
        (RivetRow(rivets=9, initial_crack_mm=8), 1),
        (RivetRow(start=WeibullStart(shape=0.8, scale=9e4, location=5000)), 1),
        (RivetRow(start=WeibullStart(shape=60), growth=ParisGrowth(hole_radius_mm=2)), 1),
        (RivetRow(start=NormalStart(mu=10.5, sigma=0.4, log=True)), 2),
        (RivetRow(start=NormalStart(mu=30000, sigma=12000)), 1),
    ],
)
def test_simulation_confirms_quadrature(row, failed):
    options = {"method": "monte-carlo", "rows": 20000, "confidence": 0.999, "failed_ligaments": failed}
    simulated = rivet_row_life(row, **options).lives
    for exact, life in zip(lives(row, failed_ligaments=failed), simulated, strict=True):
        assert life.flights_low - 0.1 <= exact <= life.flights_high + 0.1
        assert life.flights == approx(exact, rel=0.02)


def test_simulation_is_seeded():
    first, again, other = (lives(method="monte-carlo", rows=500, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_as_published():
    # The check values were read from a grid of 20 flights.
    assert lives(method="published", printed_integral=True) == approx([40560, 41240, 41740], abs=20)
    found = rivet_row_life(method="published", at_flights=np.linspace(30000, 60000, 61))
    assert found.median_flights == approx(43760, abs=20)
    assert "unconservative" in found.warnings[0]
    assert max(state.link_up for state in found.states) == 1


def test_published_life_distribution_is_of_the_second_failure():
    (state,) = rivet_row_life(method="published", failed_ligaments=2, probabilities=[0.5]).states
    mean = 49 * state.ligament_failure
    assert (1 + mean) * math.exp(-mean) == approx(0.5)


def test_exponential_link_up():
    assert exponential_link_up(decay_per_m=306.5, density_per_m=91.6) == approx(0.0087, abs=5e-5)
    expected = stats.gamma.sf(16 / 1.25, 2, loc=2 * 1.27, scale=20)
    assert exponential_link_up(decay_per_m=50, initial_crack_mm=1.27) == approx(expected)
    assert exponential_link_up(decay_per_m=50, initial_crack_mm=7) == 1


def test_initial_flaws():
    for flaw in equivalent_initial_flaws():
        start = stats.weibull_min.isf(flaw.probability, 4, scale=40000)
        assert flaw.extrapolated_mm == approx(paris_mm(-start), rel=1e-5)
        share = math.exp(-((math.log(0.24 / flaw.distribution_mm) / 1.8012) ** 0.9323))
        assert share == approx(flaw.probability)


def test_fleet_life_is_shorter_than_a_details():
    fleet = scale_to_fleet(WeibullStart(shape=8))
    assert fleet.factor == approx(0.1053605 ** (1 / 8) * 0.0100503 ** (1 / 6 + 1 / 5), rel=1e-5)
    assert fleet.fleet_flights == approx(40000 * fleet.factor)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_unit_of_life(method, unit):
    row = RivetRow(start=WeibullStart(scale=40000 * unit), growth=ParisGrowth(c=1.4227e-11 / unit))
    expected = np.multiply(lives(method=method, rows=500), unit)
    assert lives(row, method=method, rows=500) == approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: RivetRow(rivets=2.5), "whole number"),
        (lambda: RivetRow(stress_range_mpa=400), "yield"),
        (lambda: RivetRow(ligament_mm=0.016), "already span"),
        (lambda: WeibullStart(location=math.nan), "location"),
        (lambda: lives(RivetRow(growth=ParisGrowth(m=900))), "too large or too small"),
        (lambda: lives(method="monte-carlo", rows=20), "too few"),
        (lambda: lives(printed_integral=True), "only with the published"),
        (lambda: lives(failed_ligaments=50), "1 to 49"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(DataError, match=cause):
        call()
