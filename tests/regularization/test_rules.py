import numpy as np
import pytest
import sympy as sp

import symriesz as sr

x, t = sp.symbols("x t")
GRID = np.linspace(0, 1, 201)
TRUTH = np.sin(np.pi * GRID) + np.sin(2 * np.pi * GRID) / 2


@pytest.fixture(scope="module")
def system():
    return sr.assemble(sr.named_problem("gravity", 20))


def draw(system, delta=1e-3, seed=0):
    """Noisy data, and the standard deviation of a datum."""
    exact = system.rhs()
    return sr.add_noise(exact, delta, seed), delta * np.linalg.norm(exact) / np.sqrt(len(exact))


def path(system, data):
    return [system.solve(data, kappa=kappa) for kappa in range(1, 20)]


def error(f):
    return np.linalg.norm(f(GRID) - TRUTH) / np.linalg.norm(TRUTH)


def test_noise_model_is_the_papers_and_seeded():
    exact = np.linspace(1, 2, 5000)
    noisy = sr.add_noise(exact, 0.01, seed=3)
    assert np.array_equal(noisy, sr.add_noise(exact, 0.01, seed=3))
    assert np.linalg.norm(noisy - exact) / np.linalg.norm(exact) == pytest.approx(0.01, rel=0.03)


@pytest.mark.parametrize("tau", [1.0, 1.1, 3.0])
def test_discrepancy_takes_the_first_kappa_within_the_bound(system, tau):
    data, _ = draw(system)
    norm = np.linalg.norm(data - system.rhs())
    first = next(f.kappa for f in path(system, data) if f.residual <= tau * norm)
    assert system.solve(data, rule="discrepancy", noise_norm=norm, tau=tau).kappa == first
    smooth = system.solve(data, rule="discrepancy", noise_norm=norm, tau=tau, filter="tikhonov")
    assert float(smooth.residual) == pytest.approx(tau * norm, rel=1e-6)


def test_best_has_the_least_error_in_the_norm_of_the_space(system):
    data, _ = draw(system, 1e-5)
    second = -(np.pi**2) * (np.sin(np.pi * GRID) + 2 * np.sin(2 * np.pi * GRID))
    errors = [np.linalg.norm(f(GRID, 2) - second) for f in path(system, data)]
    assert system.solve(data, rule="best").kappa == 1 + np.argmin(errors)


def test_gcv_and_quasi_optimality_minimize_their_functions(system):
    data, _ = draw(system, seed=1)
    solutions = path(system, data)
    gcv = [float(f.residual) / (20 - f.kappa) for f in solutions]
    steps = np.diff([0, *(float(f.norm) ** 2 for f in solutions)])
    assert system.solve(data, rule="gcv").kappa == 1 + np.argmin(gcv)
    assert system.solve(data, rule="quasi-optimality").kappa == 1 + np.argmin(steps)


def test_lcurve_is_the_corner_of_residuals_and_norms(system):
    data, _ = draw(system)
    curve = zip(*((float(f.residual), float(f.norm)) for f in path(system, data)))
    assert system.solve(data, rule="lcurve").kappa == sr.lcurve_corner(*curve)


@pytest.mark.parametrize("corner", [3, 7, 20])
def test_corner_of_a_plain_l(corner):
    jitter = np.random.default_rng(corner).uniform(0.5, 1.5, 29)
    flat = np.arange(1, 30) < corner
    residuals = np.cumsum([0, *(-jitter * np.where(flat, 1, 0.01))])
    norms = np.cumsum([0, *(jitter * np.where(flat, 0.01, 1))])
    assert sr.lcurve_corner(np.exp(residuals), np.exp(norms)) == corner


@pytest.mark.parametrize(
    ("residuals", "norms"),
    [
        ([1, 0.1, 0.01], [1, 10, 100]),
        ([1, 0.99, 0.98, 0.1, 0.01], [1, 10, 100, 101, 102]),
        ([1, 0.1, 0.09, 0], [1, 1.1, 10, 100]),
        ([1, 0.1, 0.09, 0.08], [0, 1.1, 10, 100]),
        ([1, 0.1], [1, 2]),
        ([1, 1, 1, 1], [2, 2, 2, 2]),
    ],
)
def test_curve_without_a_corner_is_refused(residuals, norms):
    with pytest.raises(sr.RuleError, match="corner"):
        sr.lcurve_corner(residuals, norms)


@pytest.mark.parametrize("rule", ["lcurve", "gcv", "quasi-optimality"])
@pytest.mark.parametrize("filter", ["teig", "tikhonov"])
@pytest.mark.parametrize("data", [[0.5], [0.5, 0.4], [0.0] * 8], ids=len)
def test_rules_without_an_answer_say_so(rule, filter, data):
    equation = sr.Equation(sp.exp(-x * t), range(1, len(data) + 1), data)
    with pytest.raises(sr.RuleError):
        sr.solve(sr.Problem([equation], (t, 0, 1), (0, 0)), rule=rule, filter=filter)


def test_discrepancy_out_of_reach_is_refused():
    equation = sr.Equation(x * t, [1, 2, 3], [1.0, 0.0, 1.0])
    with pytest.raises(sr.RuleError, match="no solution reaches"):
        sr.solve(sr.Problem([equation], (t, 0, 1), (0, 0)), rule="discrepancy", noise=1e-3)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("filter", ["teig", "tikhonov"])
def test_automatic_rule_stays_near_the_best_truncation(system, known, filter):
    ratios, noises = [], []
    for seed in range(15):
        data, noise = draw(system, seed=seed)
        f = system.solve(data, noise=noise if known else None, filter=filter)
        ratios.append(error(f) / min(map(error, path(system, data)[:10])))
        noises.append(f.noise / noise)
    assert np.median(ratios) < 1.5 and max(ratios) < 10
    assert np.median(noises) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("options", [{}, {"noise": 1e-8}], ids=str)
def test_ursell_gets_the_picard_warning(options):
    with pytest.warns(sr.SymrieszWarning, match="Picard"):
        sr.solve(sr.named_problem("ursell", 12), **options)


@pytest.mark.parametrize("name", sorted(set(sr.problem_names()) - {"ursell"}))
def test_named_problems_are_solved_without_a_doubt(name):
    system = sr.assemble(sr.named_problem(name))
    data, noise = draw(system, 1e-4)
    f = system.solve(data, noise=noise)
    _, left, right = system.problem.domain
    points = np.linspace(float(left), float(system.problem.cutoff or right), 101)
    truth = np.vectorize(sp.lambdify(t, system.problem.exact, "math"), otypes=[float])(points)
    bound = 0.7 if name in ("wing", "fdem3", "heat") else 0.15
    assert np.linalg.norm(f(points) - truth) < bound * np.linalg.norm(truth)


def test_deviations_put_equations_on_one_scale():
    nodes, noise = sr.linspace(0, 3, 8), np.random.default_rng(0).normal(0, 1e-3, 16)

    def solved(scale):
        equations = [
            sr.Equation(sp.exp(-x * t), nodes, sigma=1e-3),
            sr.Equation(scale * sp.sin(3 * x * t + 1), nodes, sigma=1e-3 * scale),
        ]
        system = sr.assemble(sr.Problem(equations, (t, 0, 1), exact=sp.sin(4 * t)))
        return system.solve(system.rhs() + noise * np.repeat([1, scale], 8))(GRID)

    assert np.allclose(solved(1), solved(10**9), atol=1e-9)
    assert np.abs(solved(1) - np.sin(4 * GRID)).max() < 0.02


def test_counts_are_measurements_unless_digits_are_asked_for():
    counts, nodes = [45, 59, 119, 144, 162, 148, 123, 120, 88, 59], sr.linspace(0, 1, 10)
    equation = sr.Equation(sp.exp(-50 * (x - t) ** 2), nodes, counts)
    system = sr.assemble(sr.Problem([equation], (t, 0, 1), (None, None)))
    assert system.solve().kappa == system.solve(np.array(counts, dtype=float)).kappa < 6
    assert sr.solve(system.problem, digits=20).residual < 1e-15


def test_noise_is_found_in_few_data_of_a_mild_problem():
    points = sr.Values(sr.linspace(0, 1, 15))
    exact = sp.exp(-30 * (t - 0.4) ** 2)
    system = sr.assemble(sr.Problem([points], (t, 0, 1), (None, None), exact))
    noises = np.random.default_rng(0).normal(0, 0.03, (20, 15))
    assert 0.4 < np.median([system.solve(system.rhs() + e).noise for e in noises]) / 0.03 < 1.5


def test_misfit_far_above_the_stated_noise_gets_a_warning():
    equation = sr.Equation(x * t, [1, 2, 3], [1.0, 0.0, 1.0], sigma=0.01)
    with pytest.warns(sr.SymrieszWarning, match="times their noise"):
        sr.solve(sr.Problem([equation], (t, 0, 1), (0, 0)))


@pytest.mark.parametrize("rule", ["lcurve", "gcv", "quasi-optimality"])
def test_rules_do_not_choose_among_rounding_errors(rule):
    system = sr.assemble(sr.named_problem("foxgood", 10))
    for data in (None, system.rhs()):
        with pytest.raises(sr.RuleError, match="zero"):
            system.solve(data, rule=rule)
