"""Each compiled loop against a plain NumPy twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.stats import truncnorm

from benchmarks.synthetic import Truth
from wedge_core import check_axes
from wedge_core._data.observations import Observations
from wedge_core._data.warps import Warp
from wedge_core._kernels.boxes import grow_boxes
from wedge_core._kernels.cells import add_core
from wedge_core._kernels.gibbs import draw_prior, draw_rows, weigh_chains
from wedge_core._kernels.lanes import LANES, aligned_zeros
from wedge_core._kernels.noise import Likelihood, draw_noise
from wedge_core._kernels.products import add_slopes
from wedge_core._solvers.bayesian_cp.chain import State, run_chain
from wedge_core._solvers.bayesian_cp.priors import VAGUE, autoregressive
from wedge_core._solvers.cp.problem import ONES, Problem
from wedge_core._solvers.cp.terms import Terms
from wedge_core._solvers.gp.marginal_likelihood import CellSet
from wedge_core._solvers.task import Task
from wedge_core._solvers.tucker.jacobian import TuckerJacobian

cases = given(st.integers(2, 5), st.sampled_from([1, 3, 8, 9, 18]), st.booleans(), st.integers(0, 99))


def random_case(order, rank, weighted, seed, **options):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(2, 12, order).tolist())
    data = Observations.gather(shape, rng.integers(0, shape, (400, order)), rng.standard_normal(400))
    problem = Problem(data, **options)
    terms = Terms.of(rng.standard_normal((problem.rows, rank)), rng.choice([-1.0, 1.0], rank))
    return rng, problem, terms, rng.random(len(data)) if weighted else ONES


def jacobian(problem, terms):
    """Shape (cells, rows, rank)."""
    links, out = problem.links, np.zeros((len(problem.data), problem.rows, terms.rank))
    for axis in range(links.shape[1]):
        slopes = terms.columns[np.delete(links, axis, axis=1)].prod(axis=1) * terms.signs[: terms.rank]
        out[np.arange(len(links)), links[:, axis]] += slopes
    return out


@cases
def test_values_and_curvature(order, rank, weighted, seed):
    rng, problem, terms, weights = random_case(order, rank, weighted, seed)
    assert np.allclose(problem.fitted(terms), terms.columns[problem.links].prod(axis=1) @ terms.signs[:rank])
    direction, out = Terms.of(rng.standard_normal(terms.columns.shape)), aligned_zeros(*terms.stack.shape)
    summed = problem.add_curvature(terms, weights, direction.stack, 0.5, out)
    slopes = jacobian(problem, terms)
    weighted_change = (weights if weighted else 1) * (np.einsum("eia,ia->e", slopes, direction.columns) + 0.5)
    assert np.allclose(out[:, :rank], np.einsum("eia,e->ia", slopes, weighted_change))
    assert np.isclose(summed, weighted_change.sum())


@cases
def test_rows_are_ridge_regressions(order, rank, weighted, seed):
    rng, problem, terms, weights = random_case(order, rank, weighted, seed)
    ridge, block, slopes = rng.random(rank) + 0.1, problem.blocks[-1], jacobian(problem, terms)
    out, inverses = aligned_zeros(*terms.stack.shape), aligned_zeros(problem.rows, rank, terms.stack.shape[1])
    problem.solve_rows(terms, weights, ridge, block, out)
    problem.solve_rows(terms, weights, ridge, block, aligned_zeros(*out.shape), inverses)
    for row in range(block.start, block.stop):
        scaled = slopes[:, row].T * (weights if weighted else 1)
        matrix = scaled @ slopes[:, row] + np.diag(ridge)
        assert np.allclose(out[row, :rank], np.linalg.solve(matrix, scaled @ problem.data.values))
        assert np.allclose(inverses[row, :, :rank], np.linalg.inv(matrix))


@pytest.mark.parametrize("order", [3, 4])
def test_the_irls_scale_stands_for_its_weights(order):
    _, problem, terms, _ = random_case(order, 4, False, 0)
    given, derived = aligned_zeros(2, *terms.stack.shape)
    problem.solve_rows(terms, 1 / (1 + 0.3 * problem.residual(terms) ** 2), np.ones(4), problem.blocks[0], given)
    problem.solve_rows(terms, ONES, np.ones(4), problem.blocks[0], derived, irls_scale=0.3)
    assert given.any() and np.allclose(given, derived)


def test_nonnegative_rows_converge_to_nnls():
    _, problem, terms, _ = random_case(3, 4, False, 0, nonnegative=True)
    for _ in range(20):
        problem.solve_rows(terms, ONES, np.full(4, 1e-12), problem.blocks[0], terms.stack)
    for row in range(problem.blocks[0].stop):
        assert np.allclose(
            terms.columns[row], nnls(jacobian(problem, terms)[:, row], problem.data.values)[0], atol=1e-7
        )


@given(st.integers(2, 5), st.integers(1, 4), st.integers(0, 99))
def test_projections_on_a_core(order, rank, seed):
    rng, problem, terms, _ = random_case(order, rank, False, seed)
    data, letters = problem.data, "abcde"[:order]
    rows = [terms.columns[column] for column in problem.links.T]
    outer = np.einsum(",".join("z" + letter for letter in letters) + "->z" + letters, *rows)
    core = np.zeros((rank, rank ** (order - 2), LANES))
    add_core(terms.stack, rank, problem.links, data.values, core)
    assert np.allclose(core[..., :rank].ravel(), np.tensordot(data.values, outer, 1).ravel())

    tucker_jacobian, core = TuckerJacobian(data, problem.factors(terms)), rng.standard_normal((rank,) * order)
    residual = data.values - np.tensordot(outer, core, order)
    projected, squares = tucker_jacobian.project_residual(data.values, core)
    assert np.allclose(projected, np.tensordot(residual, outer, 1)) and np.isclose(squares, residual @ residual)
    slopes = np.einsum(letters + "," + ",".join("z" + letter for letter in letters[1:]) + "->za", core, *rows[1:])
    in_first_row = data.positions[:, 0] == 0
    expected = np.column_stack([slopes, data.values])[in_first_row].T @ slopes[in_first_row]
    assert np.allclose(tucker_jacobian.row_equations(core, 0)[0], expected)


@given(st.integers(2, 4), st.integers(0, 99))
def test_wedge_product_is_the_gram_matrix_without_its_diagonal(order, seed):
    rng, problem, _, _ = random_case(order, 1, False, seed)
    data, mode = problem.data, seed % order
    dense = np.zeros(data.lengths)
    dense[tuple(data.positions.T)] = data.values
    unfolded = np.moveaxis(dense, mode, 0).reshape(data.lengths[mode], -1)
    gram, vectors = unfolded @ unfolded.T, rng.standard_normal((len(unfolded), 16))
    bundles = data.bundles[mode]
    assert np.allclose(bundles.product(data.values[bundles.cells], vectors), (gram - np.diag(np.diag(gram))) @ vectors)


def whitening(taps):
    return sum(np.diag(taps[lag:, lag], -lag) for lag in range(3))


@pytest.mark.parametrize("nonnegative", [False, True])
def test_drawn_rows_follow_their_gaussian(nonnegative):
    rng = np.random.default_rng(0)
    shape, rank = (4, 30), 2
    cells = np.argwhere(rng.random(shape) < 0.3)
    problem = Problem(Observations.gather(shape, cells, rng.standard_normal(len(cells))))
    terms = Terms.of(np.abs(rng.standard_normal((problem.rows, rank))))
    taps = autoregressive()[2, 3].take(np.arange(4), axis=0, mode="clip")
    mean, precision = np.array([0.3, 0.1]), np.array([[2.0, 0.5], [0.5, 1.0]])
    slopes, prior = (
        jacobian(problem, terms)[:, :4].reshape(-1, 8),
        np.kron(whitening(taps).T @ whitening(taps), precision),
    )
    covariance = np.linalg.inv(0.5 * slopes.T @ slopes + prior)
    centre = covariance @ (0.5 * slopes.T @ problem.data.values + prior @ np.tile(mean, 4))
    expected = rng.multivariate_normal(centre, covariance, 2_000_000 if nonnegative else 50_000)
    expected = expected[(expected >= 0).all(axis=1)] if nonnegative else expected
    draws = np.empty((20_000, 8))
    for draw in draws:
        draw_rows(
            terms.stack,
            terms.signs,
            np.arange(len(mean)),
            problem.incidence,
            ONES,
            0.5,
            0,
            4,
            taps,
            mean,
            precision,
            nonnegative,
            rng,
        )
        draw[:] = terms.columns[:4].ravel()
    assert np.allclose(draws.mean(axis=0), expected.mean(axis=0), atol=0.03)
    assert np.allclose(np.cov(draws.T), np.cov(expected.T), atol=0.02)


@pytest.mark.parametrize(("rank", "free"), [(3, [1]), (4, [0, 2]), (11, [1, 7, 9])])
def test_only_free_columns_are_drawn_and_they_follow_their_gaussian_given_the_others(rank, free):
    rng, shape, free = np.random.default_rng(0), (4, 30), np.array(free)
    cells = np.argwhere(rng.random(shape) < 0.5)
    problem = Problem(Observations.gather(shape, cells, rng.standard_normal(len(cells))))
    terms = Terms.of(rng.standard_normal((problem.rows, rank)), rng.choice([-1.0, 1.0], rank))
    taps, weights = autoregressive()[2, 3].take(np.arange(4), axis=0, mode="clip"), rng.uniform(0.5, 2, len(cells))
    mean, precision, before = rng.standard_normal(len(free)), np.eye(len(free)) + 0.5, terms.stack.copy()
    slopes = jacobian(problem, terms)[:, :4, free].reshape(len(cells), -1)
    rest = problem.residual(terms) + slopes @ before[:4, free].ravel()
    prior = np.kron(whitening(taps).T @ whitening(taps), precision)
    covariance = np.linalg.inv(0.5 * slopes.T * weights @ slopes + prior)
    centre = covariance @ (0.5 * slopes.T * weights @ rest + prior @ np.tile(mean, 4))
    draws = np.empty((10_000, len(centre)))
    for draw in draws:
        draw_rows(
            terms.stack, terms.signs, free, problem.incidence, weights, 0.5, 0, 4, taps, mean, precision, False, rng
        )
        draw[:] = terms.stack[:4, free].ravel()
    assert np.array_equal(np.delete(terms.stack, free, axis=1), np.delete(before, free, axis=1))
    assert np.array_equal(terms.stack[4:], before[4:])
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), (draws - centre).T)
    assert np.allclose(whitened.mean(axis=1), 0, atol=0.06)
    assert np.allclose(np.cov(whitened), np.eye(len(centre)), atol=0.06)


def noise_case(shape, values, **fields):
    """A likelihood on all cells of a matrix, with their links and the edges between the factors."""
    edges, empty = np.cumsum([0, *shape]), np.zeros(0)
    links = (np.argwhere(np.ones(shape)) + edges[:-1]).astype(np.uint32, order="C")
    return Likelihood(values, values.copy(), -np.inf, np.inf, 0.0, empty, empty, empty)._replace(**fields), links, edges


@pytest.mark.parametrize("weighted", [False, True])
def test_the_noise_variance_is_inverse_gamma(weighted):
    rng = np.random.default_rng(0)
    residuals, weights = rng.normal(0, 0.3, 40), rng.uniform(0.5, 4, 40 * weighted)
    likelihood, links, edges = noise_case((8, 5), residuals.copy(), precisions=weights, weights=weights.copy())
    found = draw_noise(likelihood, residuals, links, edges, 1.0, np.random.default_rng(1))
    squares = np.sum(residuals**2 * (weights if weighted else 1))
    assert found == pytest.approx(squares / 2 / np.random.default_rng(1).standard_gamma(40 / 2))
    assert np.array_equal(likelihood.latent, likelihood.values) and np.array_equal(likelihood.weights, weights)
    assert 0 < draw_noise(likelihood, np.zeros(40), links, edges, 1.0, rng) < 1e-8


def test_each_rows_noise_variance_is_found():
    rng, shape = np.random.default_rng(0), (8, 300)
    variances, precisions = np.geomspace(0.01, 1, 8), rng.uniform(0.5, 2, 2400)
    residuals = rng.normal(0, np.sqrt(variances.repeat(300) / precisions))
    likelihood, links, edges = noise_case(
        shape, residuals.copy(), precisions=precisions, row_precisions=np.ones(308), weights=precisions.copy()
    )
    noise, draws = 1.0, []
    for _ in range(200):
        noise = draw_noise(likelihood, residuals, links, edges, noise, rng)
        draws.append(noise / likelihood.row_precisions[links].prod(axis=1))
    found = np.mean(draws[50:], axis=0).reshape(shape)
    assert found.mean(axis=1) == pytest.approx(variances, rel=0.25)
    assert np.log(found.mean(axis=0)).std() < 0.1  # the columns are all alike
    assert np.allclose(likelihood.weights, precisions * likelihood.row_precisions[links].prod(axis=1))


def test_students_weights_fall_with_the_residual():
    sizes, precisions = np.array([0.0, 1, 10]), np.array([1.0, 3, 0.5])
    likelihood, links, edges = noise_case(
        (3, 5000), sizes.repeat(5000), tails=4.0, precisions=precisions.repeat(5000), weights=np.ones(15_000)
    )
    draw_noise(likelihood, sizes.repeat(5000), links, edges, 0.5, np.random.default_rng(0))
    expected = precisions * (4 + 1) / (4 + precisions * sizes**2 / 0.5)
    assert likelihood.weights.reshape(3, -1).mean(axis=1) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("weight", [None, 4.0])
@pytest.mark.parametrize("centre", [-3.0, 0.5, 2.5])
def test_censored_values_follow_a_normal_beyond_their_limit(centre, weight):
    values, deviation = np.array([-1, 0.3, 2]).repeat(10_000), 0.5 / np.sqrt(weight or 1)
    weights = np.full(len(values), weight) if weight else np.zeros(0)
    likelihood, links, edges = noise_case((3, 10_000), values, low=-1.0, high=2.0, weights=weights)
    residuals, rng = values - centre, np.random.default_rng(0)
    for _ in range(2):  # the second draw starts from the first one's latent values
        draw_noise(likelihood, residuals, links, edges, 0.25, rng)
        below, inside, above = likelihood.latent.reshape(3, -1)
        assert below.max() <= -1 and (inside == 0.3).all() and above.min() >= 2
        assert np.allclose(likelihood.latent - residuals, centre)
        for drawn, limits in ((below, [-np.inf, -1]), (above, [2, np.inf])):
            expected = truncnorm(*(np.array(limits) - centre) / deviation, centre, deviation)
            assert drawn.mean() == pytest.approx(expected.mean(), abs=0.05 * expected.std())
            assert drawn.std() == pytest.approx(expected.std(), rel=0.06)
    assert np.array_equal(likelihood.values, np.array([-1, 0.3, 2]).repeat(10_000))


def test_signs_are_kept_and_leave_the_noise_as_it_is():
    rng = np.random.default_rng(0)
    signs = rng.choice([-1.0, 1.0], 200)
    likelihood, links, edges = noise_case((20, 10), signs, low=0.0, high=0.0)
    assert draw_noise(likelihood, rng.standard_normal(200), links, edges, 0.7, rng) == 0.7
    assert np.array_equal(np.sign(likelihood.latent), signs) and (likelihood.latent != signs).all()


def test_a_chain_in_two_blocks_recovers_a_noisy_tensor():
    """Each block has fewer terms than the tensor, so neither can do it alone."""
    rng, shape = np.random.default_rng(0), (16, 14, 12)
    cells = rng.permutation(np.argwhere(np.ones(shape)))
    truth = Truth.draw(shape, 4, 0)(cells)
    truth /= truth.std()
    data = Observations.gather(shape, cells[:1400], rng.normal(truth[:1400], 0.1))
    task = Task(data=data, method="bayes", rank=None, seed=0, axes=check_axes(shape, None))
    state = State(
        columns=0.3 * rng.standard_normal((sum(shape), 6)),
        signs=np.ones(6),
        spans=np.ones((3, 6), bool),
        blocks=2,
        noise=1.0,
        wishart=VAGUE[0],
        row_precisions=np.zeros(0),
    )
    chain = run_chain(task, data, Warp(), state, rng)
    found = chain["draws"][data.link(cells[1400:])].prod(axis=1).sum(axis=2).mean(axis=1)
    assert np.sqrt(np.mean((found - truth[1400:]) ** 2)) < 0.06
    assert np.sqrt(chain["mean_noise"].item()) == pytest.approx(0.1, rel=0.15)


def test_chain_evidence_and_prior_draws():
    rng = np.random.default_rng(0)
    count, rank, candidates = 12, 3, np.moveaxis(autoregressive()[:, 4], 0, -1).copy()
    factor, means, scatters = rng.standard_normal((count, rank)).cumsum(axis=0), np.empty((4, 8)), np.empty((3, 3, 8))
    evidence, expected = weigh_chains(Terms.of(factor).stack, rank, candidates, 0.1, float(rank), means, scatters), []
    for lane in range(LANES):
        white = whitening(candidates[:, :, lane].take(np.arange(count), axis=0, mode="clip"))
        rows = np.linalg.inv(white.T @ white) + 1  # the rows' covariance, with the mean integrated out
        scatter = 0.1 * np.eye(rank) + factor.T @ np.linalg.solve(rows, factor)
        expected.append(-rank / 2 * np.linalg.slogdet(rows)[1] - (count + rank) / 2 * np.linalg.slogdet(scatter)[1])
    assert np.allclose(evidence, expected)
    mean, precision = np.empty((5000, rank)), np.empty((5000, rank, rank))
    for mean_draw, precision_draw in zip(mean, precision, strict=True):
        draw_prior(means, scatters, LANES - 1, float(count + rank), rng, mean_draw, precision_draw)
    wishart = (count + rank) * np.linalg.inv(scatter)
    assert np.abs(precision.mean(axis=0) - wishart).max() < 0.03 * wishart.max()
    spread = scatter / (count - 1) / means[rank, -1]
    assert np.abs(np.cov(mean.T) - spread).max() < 0.1 * spread.max()


@given(st.integers(2, 4), st.integers(0, 99))
def test_a_product_kernel_and_its_slopes(order, seed):
    rng = np.random.default_rng(seed)
    sample = CellSet(rng.integers(0, 5, (30, order)), np.ones(30))
    halves = [rng.random((width, width)) for width in sample.widths]
    matrices = [half + half.T for half in halves]
    gram = np.prod([matrix[np.ix_(rows, rows)] for matrix, rows in zip(matrices, sample.cells, strict=True)], axis=0)
    assert np.allclose(sample.gram(np.concatenate([matrix.ravel() for matrix in matrices])), np.tril(gram))
    inverse, alpha, slopes = np.cov(rng.random((30, 40))), rng.random(30), np.zeros(sample.starts[-1])
    add_slopes(sample.starts, sample.widths, sample.cells, gram, inverse, alpha, slopes)
    for rows, found in zip(sample.cells, np.split(slopes, sample.starts[1:-1]), strict=True):
        spread = np.eye(rows.max() + 1)[rows]
        found = found.reshape(spread.shape[1], -1)
        assert np.allclose(found + found.T, spread.T @ ((inverse - np.outer(alpha, alpha)) * gram) @ spread)


@given(st.integers(2, 4), st.integers(0, 99))
def test_boxes_are_empty_and_cannot_grow(order, seed):
    rng = np.random.default_rng(seed)
    measured = rng.random((6,) * order) < 0.15
    measured[(0,) * order] = True
    firsts, cells = 6 * np.arange(order + 1), np.argwhere(~measured)[::7]
    links = (np.argwhere(measured) + firsts[:-1]).astype(np.uint32, order="C")
    starts = np.concatenate([[0], np.cumsum(np.bincount(links.ravel(), minlength=firsts[-1]))])
    lows = np.ascontiguousarray(cells + firsts[:-1])
    highs = lows + 1
    grow_boxes(links, starts, np.argsort(links.ravel()) // order, firsts, rng.random(cells.shape), lows, highs)
    for low, high in zip(lows - firsts[:-1], highs - firsts[:-1], strict=True):
        assert not measured[tuple(map(slice, low, high))].any()
        for step in np.eye(order, dtype=int):
            assert low @ step == 0 or measured[tuple(map(slice, low - step, high))].any()
            assert high @ step == 6 or measured[tuple(map(slice, low, high + step))].any()
