"""The mathematics of `surrogate`, against slow and obvious calculations."""

import moocore
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.optimize import approx_fprime

from reliopt import Dimension
from reliopt.search.surrogate import _hypervolume
from reliopt.search.surrogate._acquisition import log_expected_improvement
from reliopt.search.surrogate._features import encoders
from reliopt.search.surrogate._process import Likelihood, Process
from reliopt.search.surrogate._warps import warps_for

pytestmark = pytest.mark.filterwarnings("error")

DIMENSIONS = [Dimension("a", ends=(1, 9)), Dimension("b"), Dimension("part", 3, ordered=False)]


def designs(count, seed):
    rng = np.random.default_rng(seed)
    return np.column_stack([rng.random((count, 2)), rng.integers(3, size=count)])


@pytest.fixture
def data():
    encoder, points = encoders(DIMENSIONS, [(0, 2)])[1], designs(25, 0)
    parameters = np.array([0.1, -0.4, 0.6, -1.0, -2.0, -1.5, -6.0])
    return encoder, points, parameters, np.sin(4 * points[:, 0]) * points[:, 2] + points[:, 1]


def test_the_posterior_is_that_of_the_textbook(data):
    encoder, points, parameters, values = data
    others = designs(6, 1)
    coordinates, polynomial = encoder.encode(np.concatenate([points, others]))
    linear, curved, product, noise = np.exp(parameters[-4:])
    scaled = coordinates / np.exp(parameters[encoder.owners])
    r = np.sqrt(5) * np.linalg.norm(scaled[:, None] - scaled, axis=2)
    trend = polynomial @ polynomial.T
    kernel = (1 + r + r**2 / 3) * np.exp(-r) * (1 + product * trend) + curved * trend
    kernel += linear * (coordinates @ coordinates.T + 1) + 1
    inverse, across = np.linalg.inv(kernel[:25, :25] + noise * np.eye(25)), kernel[25:, :25]
    centred = values - values.mean()
    variance = centred @ inverse @ centred / 25 * np.diag(kernel[25:, 25:] - across @ inverse @ across.T)

    process = Process(encoder.encode(points), encoder.owners, parameters, values)
    mean, deviation = process.predict(encoder.encode(others))
    assert mean == pytest.approx(values.mean() + across @ inverse @ centred)
    assert deviation == pytest.approx(np.sqrt(variance))

    process.believe(encoder.encode(others[:2]))
    believed, doubt = process.predict(encoder.encode(others))
    assert believed == pytest.approx(mean)
    across = kernel[25:, :27]
    left = kernel[25:, 25:] - across @ np.linalg.solve(kernel[:27, :27] + noise * np.eye(27), across.T)
    assert doubt == pytest.approx(np.sqrt(centred @ inverse @ centred / 25 * np.diag(left)))


def test_the_slope_of_the_likelihood_is_that_of_finite_differences(data):
    encoder, points, parameters, values = data
    likelihood = Likelihood(encoder.encode(points), encoder.owners)
    numerical = approx_fprime(parameters, lambda each: float(likelihood.losses(each, values)), 1e-6)
    assert likelihood.loss_and_slope(parameters, values)[1] == pytest.approx(numerical, abs=1e-3)


@pytest.mark.parametrize("limit", [None, 0.0])
@pytest.mark.parametrize("values", [[0.2, 3, 40, 900], [-0.9999, -0.99, -0.7, -0.2], [-99.9, -90, -50, -7]])
def test_every_warp_rises_and_has_its_inverse_and_its_slope(values, limit):
    values = np.array(values)
    for warp in warps_for(values, limit, one_best=True).values():
        assert (np.diff(warp.forward(values)) > 0).all()
        assert warp.inverse(warp.forward(values)) == pytest.approx(values)
        slope = (warp.forward(values + 1e-8) - warp.forward(values - 1e-8)) / 2e-8
        assert np.exp(warp.log_slope(values)) == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("gap", [-25, -3, 0, 0.4, 6])
def test_expected_improvement_is_its_integral_far_into_the_tail(gap):
    integral = integrate.quad(lambda gain: gain * stats.norm.pdf(gain, gap, 2), 0, 40, epsabs=0)[0]
    assert log_expected_improvement(np.array([gap]), np.array([2.0])) == pytest.approx([np.log(integral)])


def gains(count, size):
    """The gain of designs with two outcomes on each axis, as estimated and by adding each to the front."""
    rng = np.random.default_rng(count)
    front = rng.dirichlet(np.ones(count), size)
    outcomes = rng.dirichlet(np.ones(count), 5).T[:, None] + np.array([-0.15, 0.0])[:, None]
    region = _hypervolume.OpenRegion(front, np.full(count, 1.2), rng)
    corners = np.indices([2] * count).reshape(count, -1).T
    exact = [
        np.mean([moocore.hypervolume([*front, each[range(count), corner]], ref=1.2) for corner in corners])
        for each in np.moveaxis(outcomes, 2, 0)
    ]
    estimate = region.expected_gain(list(outcomes), np.array([0.5, 0.5]))
    return estimate, np.array(exact) - moocore.hypervolume(front, ref=1.2)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_the_expected_gain_is_the_mean_of_the_hypervolumes(count):
    estimate, exact = gains(count, 12)
    assert estimate == pytest.approx(exact)


def test_a_sample_of_the_boxes_gives_nearly_the_same_gain():
    estimate, exact = gains(5, 150)
    assert estimate != pytest.approx(exact)
    assert estimate.sum() == pytest.approx(exact.sum(), rel=0.3)
