"""Kinds of problem that are easy to get wrong in silence, each against its exact answer."""

import numpy as np
import pytest
from mpmath import mp
from numpy import exp, inf, pi, sqrt
from scipy import interpolate, special, stats

from slcore import AccuracyWarning, Problem, SlcoreError, solve, wkb

from .common import HALF_LINE, LAYERS, LINE, assert_matches, bessel_zeros, gauss, two_layers
from .layers import Layers

K = np.arange(4)
FREE = {"left": "neumann", "right": "neumann"}


def power_weight(power):
    """-y'' = λ |x|^power y on (-1, 1): Bessel functions of the orders ∓1/(2 + power), by turns."""
    order = 1 / (2 + power)
    even = [
        mp.findroot(lambda z: mp.besselj(-order, z), (n + 0.75 - order / 2) * pi) for n in K[:2]
    ]
    zeros = np.ravel([np.array(even, float), bessel_zeros(order, K[:2])], "F")
    return (zeros / (2 * order)) ** 2


def with_ground_state(slope, curvature):
    """The q for which exp(-∫ slope) is the eigenfunction of the eigenvalue 1."""
    return f"1 + ({slope})^2 - ({curvature})"


CASES = {
    "far wells": ({"q": "-6*sech(abs(x) - 3000)^2", "domain": LINE}, [-4, -4, -1, -1]),
    "twin surface states": ({"domain": (0, 2), "left": (700, 1), "right": (-700, 1)}, [-49e4] * 2),
    "a weight that is positive only between the nodes": (
        {"w": lambda x: 1e-4 - (x - 0.3) ** 2, "domain": (0, 1)},
        1e8 * (2 * K + 1) ** 2,
    ),
    "a staircase": ({"w": "1 + 3*floor(x)", "domain": (0, 1.5)}, [pi**2 / 4, pi**2]),
    "a scalar function that divides by zero": (
        {"q": lambda x: 2 / float(x) ** 2, "domain": (0, 1)},
        bessel_zeros(1.5, K) ** 2,
    ),
    "a weak Robin end": ({"domain": (-inf, 0), "right": (-3e-11, 1)}, [-9e-22]),
    "a subnormal breakpoint": (
        {"domain": (-1, 1), "breakpoints": [5e-324]},
        (K + 1) ** 2 * pi**2 / 4,
    ),
    "a far Gaussian weight": (
        {"p": stats.norm(700, 0.5).pdf, "w": stats.norm(700, 0.5).pdf, "domain": LINE},
        4 * K,
    ),
    "the same on a half-line": (
        {"p": "exp(-(x - 90)^2)", "w": "exp(-(x - 90)^2)", "domain": HALF_LINE},
        2 * K,
    ),
    "an inverse gamma weight": (
        {"p": "x^-7*exp(-3/x)", "w": "x^-9*exp(-3/x)", "domain": HALF_LINE},
        (K * (8 - K))[:3],
    ),
    "a weight that overflows": (
        {
            "p": "sinh(x)^20",
            "q": "-240*sinh(x)^20/cosh(x)^2",
            "w": "sinh(x)^20",
            "domain": HALF_LINE,
        },
        100 - (5 - 2 * K[:3]) ** 2,
    ),
    **{
        f"w = |x - {centre}|^{power}": (
            {"w": f"abs(x - {centre})^{power}", "domain": (centre - 1, centre + 1)},
            power_weight(power),
        )
        for centre, power in ((0, -0.9), (0, -0.3), (0.25, -0.5), (3, -0.7))
    },
    "a pole hidden in a callable": (
        {"w": lambda x: abs(x - 0.3) ** -0.5, "domain": (0.3 - 1, 0.3 + 1)},
        power_weight(-0.5),
    ),
    "a p that vanishes inside": (  # with p = 1/w, a uniform string of length ∫ w
        {"p": "abs(x)^0.5", "w": "abs(x)^-0.5", "domain": (-1, 4)},
        ((K + 1) * pi / 6) ** 2,
    ),
    "a confining potential that oscillates": (
        {"q": with_ground_state("x*(3 + cos(2*x))", "3 + cos(2*x) - 2*x*sin(2*x)"), "domain": LINE},
        [1],
    ),
    "a state far below the bands": (
        {"q": with_ground_state("6 + sin(x)", "cos(x)"), "domain": HALF_LINE, "left": (6, 1)},
        [1],
    ),
    **{
        f"a removable singularity in {domain}": (
            {
                "q": "(1 - cos(x))/x^2 - 2*sin(x/2)^2/x^2",
                "w": "x/(exp(x) - 1)*expm1(x)/x",
                "domain": domain,
            },
            ((K + 1) * pi / np.ptp(domain)) ** 2,
        )
        for domain in ((0, 3), (-1, 2))
    },
    "the top Hulthén states": (
        {"q": "-900.5e-6/(exp(x/1000) - 1)", "domain": HALF_LINE},
        -(((900.5 / np.arange(1, 31) - np.arange(1, 31)) / 2000) ** 2),
    ),
    "a pole of second order that cancels": (  # Eckart's potential
        {"q": "2*exp(-x/8)/(8*(1 - exp(-x/8)))^2 - exp(-x/8)/(1 - exp(-x/8))", "domain": HALF_LINE},
        -(((64 / (K + 2) - (K + 2)) / 16) ** 2),
    ),
    "a weight that is positive only on a sliver": (  # Airy's function, as on a half-line
        {"w": "x - 1023", "domain": (-1, 1024)},
        [-(float(mp.airyaizero(k + 1)) ** 3) for k in range(4)],
    ),
    "free ends where the weight is tiny": (
        {"p": "exp(-x^2/2)", "w": "exp(-x^2/2)", "domain": (-28, 30), **FREE},
        K,
    ),
    "extreme surface states": (
        {"domain": (0, pi), "left": (1e11, 1), "right": (1e11, 1)},
        [-1e22, 1, 4],
    ),
    "a nearly critical end": (
        {"q": "(2^-36 - 0.25)/x^2", "domain": (0, 1)},
        bessel_zeros(2.0**-18, K) ** 2,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_eigenvalues(name):
    arguments, exact = CASES[name]
    assert_matches(solve(Problem(**arguments), len(exact), tol=1e-7), exact, 1e-10)


@pytest.mark.parametrize("as_callable", [False, True])
@pytest.mark.parametrize(
    "layers",
    [
        *(
            Layers([-4, -1.3, 0.9, 5], [1] * 3, [wall, 0, wall], [1] * 3)
            for wall in (1e16, 1e22, 1e28)
        ),
        Layers([0, 0.07, 1], [1, 3e6], [0, 0], [1, 1]),
        Layers([0, 1, 1.2, 2.2, 2.4, 3.4], [1] * 5, [0, 3e6, 0, 3e6, 0], [1] * 5),
    ],
)
def test_walls_contrasts_and_triplets_have_honest_estimates(layers, as_callable):
    spectrum = solve(layers.problem(as_callable=as_callable), [0, 1, 2, 150, 151, 152])
    for index, value, error in zip(
        spectrum.indices, spectrum.eigenvalues, spectrum.errors, strict=True
    ):
        assert layers.holds(index, value, 3 * error)


def test_a_profile_that_touches_zero_or_hides_its_knots():
    """With p = 1/w, the problem is a uniform string of length ∫ w."""
    x = np.linspace(0, 1, 1500)
    w = 2 + np.sin(40 * x) * np.random.default_rng(1).uniform(0.9, 1, len(x))
    hidden = Problem(
        p=lambda t: 1 / np.interp(t, x, w), w=lambda t: np.interp(t, x, w), domain=(0, 1)
    )
    assert_matches(solve(hidden, 4), ((K + 1) * pi / np.trapezoid(w, x)) ** 2)

    profile = interpolate.PchipInterpolator([0, 30, 70, 110, 160], [2e-4, 7e-4, 0, 3e-4, 1e-5])
    plain, clipped = (
        solve(Problem(w=f, domain=(0, 160)), 4)
        for f in (profile, lambda x: np.maximum(profile(x), 0))
    )
    assert (
        abs(plain.eigenvalues - clipped.eigenvalues) < 3 * (plain.errors + clipped.errors)
    ).all()


@pytest.mark.parametrize(
    "arguments, between, indices",
    [
        ({"domain": (0, pi)}, (-1e5, 5), [0, 1]),
        ({"domain": (0, pi)}, (-7, -3), []),
        ({"q": "6/x^2", "domain": HALF_LINE}, (-5, 5), []),
        ({"q": "exp(-x^2)", "domain": LINE}, (-inf, inf), []),
        ({"domain": (0, 1), "left": (900, 1), "right": (-900, 1)}, (-81e4, -81e4), [0, 1]),
    ],
)
def test_between(arguments, between, indices):
    assert solve(Problem(**arguments), between=between).indices.tolist() == indices


def test_collocation_with_spurious_eigenvalues_warns():
    with pytest.warns(AccuracyWarning):
        spectrum = solve(Problem(p="x^2", domain=(1e-4, 1)), 2, method="collocation", degree=24)
    exact = 0.25 + ((K[:2] + 1) * pi / np.log(1e4)) ** 2
    assert (abs(spectrum.eigenvalues - exact) < 10 * spectrum.errors).all()


@pytest.mark.parametrize("indices", [[0], [1], [0, 1], range(6)])
@pytest.mark.parametrize("centre, apart", [(0, 3), (0, 7), (0.3, 4), (-20, 5)])
def test_twins_are_even_and_odd_whatever_else_is_asked_for(centre, apart, indices):
    spectrum = solve(Problem(q=f"((x - {centre})^2 - {apart**2})^2", domain=LINE), indices)
    for index in spectrum.indices[:2]:
        left, right = spectrum.eigenfunction(index)([centre - apart, centre + apart])
        assert left > 0.5 and right == pytest.approx((-1) ** index * left, rel=1e-10)


def test_twins_without_symmetry_get_a_warning_and_stay_orthonormal():
    spectrum = solve(Problem(q="(x^2 - 25)^2", domain=(-10, 11)), 2)
    with pytest.warns(AccuracyWarning, match="undetermined"):
        ys = [spectrum.eigenfunction(k) for k in (0, 1)]
    x, dx = gauss(np.linspace(-10, 11, 100))
    values = np.array([y(x) for y in ys])
    assert (values * dx) @ values.T == pytest.approx(np.eye(2), abs=1e-10)


def test_twin_delta_wells_are_even_and_odd_unless_a_third_term_spoils_the_symmetry():
    wells = "-2 delta(x - 40) - 2 delta(x - 100)"
    spectrum = solve(Problem(q=wells, domain=LINE), 2)
    assert spectrum.eigenfunction(0)([40, 100]) == pytest.approx([0.5**0.5, 0.5**0.5])
    assert spectrum.eigenfunction(1)([40, 100]) == pytest.approx([0.5**0.5, -(0.5**0.5)])
    for other in ("delta(x - 65)", "delta(x - 65) + 2 delta(x - 75)"):
        with pytest.warns(AccuracyWarning, match="undetermined"):
            solve(Problem(q=f"{wells} + {other}", domain=LINE), 2).eigenfunction(0)


@pytest.mark.parametrize("scale", [1e-250, 1e-170, 1e170])
def test_eigenvalues_whose_squares_leave_the_range_of_floats(scale):
    indices = np.array([1, 300])
    layers = Problem(p=LAYERS, w=f"{scale}*{LAYERS}", domain=(0, 1), right="neumann")
    assert_matches(solve(layers, indices), two_layers(indices) / scale)
    drum = Problem(p="x", w=f"{scale}*x", domain=(0, 1))
    assert_matches(solve(drum, indices), bessel_zeros(0, indices) ** 2 / scale)


def test_twin_surface_states():
    spectrum = solve(Problem(domain=(0, 1), left=(5e4, 1), right=(-5e4, 1)), 2)
    x = np.array([0, 1e-4, 1])
    assert spectrum.eigenfunction(1)(x) == pytest.approx(
        sqrt(5e4) * np.array([1, exp(-5), -1]), 1e-10
    )


def test_mathieus_pairs_are_even_and_odd():
    spectrum = solve(
        Problem(q="2*cos(2*x)", domain=(0, "2*pi"), left="periodic", right="periodic"), 30
    )
    x = np.linspace(0, 6, 7)
    pair = [
        special.mathieu_cem(12, 1, np.degrees(x))[0],
        special.mathieu_sem(12, 1, np.degrees(x))[0],
    ]
    for index, exact in zip((23, 24), pair, strict=True):
        assert spectrum.eigenfunction(index)(x) == pytest.approx(exact / sqrt(pi), abs=1e-10)


@pytest.mark.filterwarnings("ignore:rounding leaves")
def test_collocation_is_orthogonal_in_a_cluster():
    problem = Problem(q="-80*cos(2*x) + 1600*sin(2*x)^2", domain=(-pi / 2, pi / 2))
    spectrum = solve(problem, 9, method="collocation", tol=1e-9)
    x, dx = gauss(np.linspace(-pi / 2, pi / 2, 40))
    values = np.array([spectrum.eigenfunction(k)(x) for k in range(9)])
    assert (values * dx) @ values.T == pytest.approx(np.eye(9), abs=1e-10)


@pytest.mark.parametrize("method", ["auto", "collocation"])
def test_a_first_lobe_that_is_too_small_to_see_sets_the_sign(method):
    spectrum = solve(
        Problem(q="(x^2 - 36)^2/100 + x/12", domain=(-12, 12)), 4, method=method, tol=1e-9
    )
    assert spectrum.eigenfunction(1)(6) < -0.5 and spectrum.eigenfunction(3)(6.8) < -0.3


@pytest.mark.parametrize(
    "arguments, index, x, slope",
    [
        ({"w": "sech(x)^2"}, 1, [3, 9, 15], lambda x: -sqrt(1.5) / np.cosh(x) ** 2),
        ({"w": "1/(1 + x^2)^2"}, 1, [5, 1e3], lambda x: -sqrt(8 / pi) * (1 + x * x) ** -1.5),
        ({"q": "x^2"}, 0, [10, 25], lambda x: -x * exp(-x * x / 2) * pi**-0.25),
    ],
)
def test_the_slope_far_out_in_a_tail(arguments, index, x, slope):
    x, y = (
        np.array(x, float),
        solve(Problem(domain=LINE, **arguments), [index]).eigenfunction(index),
    )
    assert y.derivative(x) == pytest.approx(slope(x), rel=1e-7, abs=0)


FLAT = Problem(domain=(0, 1), **FREE)  # whose first eigenfunction is 1


@pytest.mark.parametrize(
    "problem, f, exact",
    [
        (FLAT, "x^-0.9", 10),
        (FLAT, "(1 - x)^-0.6 + log(x)", 1.5),
        (FLAT, "abs(x - 0.25)^-0.5", 1 + sqrt(3)),
        (FLAT, lambda x: abs(x - 0.36) ** -0.5, 2.8),
        (FLAT, lambda x: np.where(x < 0.123, 1, 3), 2.754),
        (FLAT, "sin(3000*x)", (1 - np.cos(3000)) / 3000),
        (FLAT, "3*delta(x - 0.2) + 1", 4),
        (FLAT, ([0, 0.5, 0.5, 1], [1, 1, 2, 4]), 2),
        (Problem(domain=(0, pi)), "1/x", sqrt(2 / pi) * special.sici(pi)[0]),
        (
            Problem(domain=(0, pi)),
            "sin(x)^-1.5",
            sqrt(2) * special.gamma(0.25) / special.gamma(0.75),
        ),
        (Problem(q="x^2", domain=LINE), "exp(-14*x)", pi**0.25 * sqrt(2) * exp(98)),
        (Problem(q="x^2", domain=LINE), "exp(x^2/4)", 2 * pi**0.25),
        (Problem(p="1 - x^2", domain=(-1, 1)), "1/sqrt(1 - x^2)", pi / sqrt(2)),
        (Problem(p="sqrt(1 - x^2)", w="1/sqrt(1 - x^2)", domain=(-1, 1), **FREE), 1, sqrt(pi)),
    ],
)
def test_project_converges(problem, f, exact):
    assert solve(problem, 3).project(f)[0] == pytest.approx(exact, rel=1e-10)


def test_project_warns_or_refuses_where_it_cannot_converge():
    with pytest.warns(AccuracyWarning, match="project has not converged"):
        solve(FLAT, 1).project(lambda x: np.sin(x).astype(np.float32))
    with pytest.warns(AccuracyWarning, match="project has not converged"):
        solve(Problem(p="1 + x^2", w="1/(1 + x^2)", domain=LINE), 1).project("abs(x)^1.98")
    with pytest.raises(SlcoreError, match="diverges"):
        solve(FLAT, 1).project("1/x")


@pytest.mark.parametrize("index", [3, 3000, 10**6])
def test_wkb_is_exact_for_coulomb_with_langers_barrier(index):
    value = wkb.eigenvalues(Problem(q="9/x^2 - 2/x", domain=(0.01, inf)), [index])[0]
    assert value == pytest.approx(-1 / (index + 3.5) ** 2, rel=1e-11, abs=0)


def test_wkb_without_a_wave_or_without_a_weight():
    problem = Problem(p="1 + x", q="3*(2 + x)", w="2 + x", domain=(0, 2), **FREE)
    assert wkb.eigenvalues(problem, 1) == pytest.approx([3])
    assert wkb.eigenfunction(problem, 0)([0, 0.7]) == pytest.approx([6**-0.5] * 2)
    for w in ("1 - x", "sin(pi*x)", "x^2"):
        with pytest.raises(SlcoreError, match="w that vanishes"):
            wkb.eigenvalues(Problem(w=w, domain=(0, 1)), 1)


@pytest.mark.parametrize("k", [10, 21, 33])
@pytest.mark.parametrize("height", [0.001, 0.1])
def test_a_fading_ripple_is_not_taken_for_rounding_noise(k, height):
    """The ground state is y = x exp(r - x/2), with the ripple r = a cos(kx) g."""
    a, fade = height / k**2, "(1 + x^2)"
    g, slope, curvature = f"x^2/{fade}^3", f"(2x - 4x^3)/{fade}^4", f"(2 - 26x^2 + 20x^4)/{fade}^5"
    r1 = f"{a} (cos({k} x) {slope} - {k} sin({k} x) {g})"
    r2 = f"{a} (cos({k} x) ({curvature} - {k}^2 {g}) - 2*{k} sin({k} x) {slope})"
    problem = Problem(q=f"-1/x + {r2} + ({r1})^2 + (2/x - 1) ({r1})", domain=HALF_LINE)
    x = np.linspace(0, 3, 61)
    exact = x * exp(a * np.cos(k * x) * x**2 / (1 + x**2) ** 3 - x / 2)
    spectrum = solve(problem, 1)
    assert_matches(spectrum, [-1 / 4])
    y = spectrum.eigenfunction(0)(x)
    assert y / y[-1] == pytest.approx(exact / exact[-1], abs=1e-11)


@pytest.mark.parametrize(
    "p, slope",
    [
        ("1 - exp(-x)", "exp(-x)"),
        ("sqrt(1 + x) - 1", "0.5/sqrt(1 + x)"),
        ("x - sin(x)", "1 - cos(x)"),
    ],
)
def test_a_p_that_cancels_at_the_end_of_a_half_line(p, slope):
    """The ground state is exp(-x²/2)."""
    problem = Problem(p=p, w=p, q=f"(x^2 + 2) ({p}) - x ({slope})", domain=HALF_LINE)
    assert_matches(solve(problem, 1), [3])


@pytest.mark.parametrize("k", [1, 5, 30])
@pytest.mark.parametrize("power", [2, 4])
@pytest.mark.parametrize("in_p, in_w", [(1, 0), (0, 1), (0.1, 0.1)])
def test_a_trap_in_a_periodic_medium(k, power, in_p, in_w):
    """The ground state is exp(-x^power/power)."""
    p, w, rate = f"(2 + {in_p} sin({k} x))", f"(2 + {in_w} sin({k} x))", f"x^{power - 1}"
    q = f"3 {w} + {p} (({rate})^2 - {power - 1} x^{power - 2}) - {in_p * k} cos({k} x) {rate}"
    assert_matches(solve(Problem(p=p, q=q, w=w, domain=LINE), 1), [3])


@pytest.mark.parametrize("k", [1, 5, 30])
def test_a_well_in_a_periodic_medium(k):
    """With p = 1/w, this is Pöschl and Teller's well in the coordinate s = ∫ w."""
    w, s = f"(2 + sin({k} x))", f"(2x - cos({k} x)/{k})"
    problem = Problem(p=f"1/{w}", q=f"-30 sech({s})^2 {w}", w=w, domain=LINE)
    assert_matches(solve(problem, 4), -((5.0 - K) ** 2))
