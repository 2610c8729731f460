"""Rules for cells that cannot exist, against a mask that is written out."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wedge_core import Forbidden, InvalidInputError, LimitError, plan


@st.composite
def tensors_with_rules(draw):
    symmetric, shape = draw(st.booleans()), tuple(draw(st.lists(st.integers(1, 5), min_size=2, max_size=4)))
    shape = (shape[0],) * len(shape) if symmetric else shape
    rules = []
    for _ in range(draw(st.integers(0, 4))):
        axes = draw(st.sets(st.integers(0, len(shape) - 1), min_size=1))
        rules.append({axis: draw(st.lists(st.integers(0, shape[axis] - 1), min_size=1, max_size=3)) for axis in axes})
    return shape, rules, symmetric


def written_out(shape, rules, symmetric):
    mask = np.zeros(shape, bool)
    for rule in rules:
        mask[np.ix_(*(rule.get(axis, range(length)) for axis, length in enumerate(shape)))] = True
    orders = itertools.permutations(range(len(shape))) if symmetric else [range(len(shape))]
    return np.any([mask.transpose(order) for order in orders], axis=0)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(tensors_with_rules())
def test_rules_agree_with_their_mask(case):
    shape, _, symmetric = case
    mask, forbidden = written_out(*case), Forbidden.from_arrays(Forbidden.check(*case).to_arrays())
    cells = np.argwhere(np.ones(shape))
    assert np.array_equal(forbidden.holds(cells), mask.ravel())
    assert np.array_equal(forbidden.block([np.arange(length) for length in shape]), mask)
    cells = cells[(np.diff(cells) >= 0).all(axis=1)] if symmetric else cells
    assert forbidden.count() == mask[tuple(cells.T)].sum()
    assert np.array_equal(forbidden.list_allowed(), cells[~mask[tuple(cells.T)]])
    assert not mask[tuple(forbidden.draw_allowed(50, np.random.default_rng(0)).T)].any()
    for axis in range(len(shape)):
        rows, counts = forbidden.open_rows(axis), np.bincount(np.argwhere(~mask)[:, axis], minlength=shape[axis])
        assert np.array_equal(rows.at(np.arange(len(rows))), np.flatnonzero(counts))
        assert np.array_equal(rows.places(np.flatnonzero(counts)), np.arange(len(rows)))
        assert np.array_equal(rows.holds(np.arange(shape[axis])), counts > 0)
        if counts.any():
            assert np.array_equal(forbidden.count_allowed_at([axis], np.arange(shape[axis])[:, None]), counts)


@given(tensors_with_rules(), st.data())
def test_a_section_repeats_the_rules_of_one_index_along_its_axis(case, data):
    shape, rules, _ = case
    mask, axis = written_out(shape, rules, False), data.draw(st.integers(0, len(shape) - 1))
    for index in np.unique(np.argwhere(~mask)[:, axis]):
        section = Forbidden.check(shape, rules).section(axis, index)
        expected = np.broadcast_to(mask.take([index], axis), shape)
        assert np.array_equal(section.block([np.arange(length) for length in shape]), expected)


def test_the_few_cells_that_a_huge_tensor_has_left_are_counted_and_drawn_evenly():
    n = 100_000
    rules = [{0: range(2, n)}, {1: range(3, n)}, {0: [0], 2: range(1, n)}, {2: range(5, n)}]
    forbidden = Forbidden.check((n, n, n), rules)
    assert forbidden.count() == n**3 - 18
    counts = np.unique(forbidden.draw_allowed(18_000, np.random.default_rng(0)), axis=0, return_counts=True)[1]
    assert len(counts) == 18
    assert 850 < counts.min() <= counts.max() < 1150


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({0: [1]}, "list of rules"),
        ([[0, 1]], r"forbidden\[0\] must map axes"),
        ([{0: [1]}, {}], r"forbidden\[1\] names no axis"),
        ([{3: [1]}], "the axes 0 to 2"),
        ([{"a": [1]}], "An axis of"),
        ([{0: 1}], "must list the indices of axis 0"),
        ([{0: []}], "lists no index"),
        ([{1: [5]}], "axis 1 has the indices 0 to 4"),
        ([{1: [-1]}], "at least 0"),
    ],
)
def test_a_bad_rule_is_named(rules, cause):
    with pytest.raises(InvalidInputError, match=cause):
        Forbidden.check((4, 5, 6), rules)


def test_rules_that_cannot_be_counted_are_refused():
    rng = np.random.default_rng(0)
    rules = [{axis: [rng.integers(30)] for axis in rng.choice(12, 2, replace=False)} for _ in range(600)]
    with pytest.raises(LimitError, match="overlap in too many ways"):
        Forbidden.check((30,) * 12, rules)


DESIGNS = ("auto", "wedge", "fiber", "uniform", "optimize")


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    tensors_with_rules(), st.sampled_from(DESIGNS), st.integers(1, 60), st.sampled_from([0, 0.3, 0.9]), st.booleans()
)
def test_a_plan_has_its_budget_of_allowed_cells_or_says_why_not(case, design, budget, share, on_plate):
    shape, rules, symmetric = case
    grid, on_plate = np.indices(shape), on_plate and not symmetric
    once = (np.diff(grid, axis=0) >= 0).all(axis=0) | (not symmetric)
    excluded = (np.random.default_rng(budget).random(shape) < share) & once
    free = once & ~excluded & ~written_out(*case)
    options = {"design": design, "budget": budget, "symmetric": symmetric, "seed": 0, "same": [1] if on_plate else None}
    options |= {"forbidden": rules, "exclude": np.argwhere(excluded)}
    if on_plate and np.bincount(grid[1][free], minlength=1).max() < min(budget, free.sum()):
        with pytest.raises(InvalidInputError, match="same leaves too few cells"):
            plan(shape, **options)
        return
    made = plan(shape, **options)
    assert len(np.unique(made.indices, axis=0)) == len(made.indices) == min(budget, free.sum())
    assert free[tuple(made.indices.T)].all()
    assert not on_plate or len(set(made.indices[:, 1])) <= 1
    for mode, rows, column in zip(*made.wedges(), strict=True):
        assert not any(written_out(*case)[tuple(np.insert(column, mode, row))] for row in rows[:1])


@pytest.mark.parametrize("design", DESIGNS)
def test_plans_find_the_few_cells_that_a_huge_tensor_has_left(design):
    n = 1000
    rules = [{0: range(20), 1: range(20, n)}, {0: range(20, n), 2: range(1, n)}, {0: range(20, n), 1: range(n - 1)}]
    rules += [{2: range(5, n)}, {3: range(1, n)}, {4: range(n - 1)}]
    for same, budget in ((None, 2900), ([0], 90)):
        cells = plan((n,) * 5, design=design, budget=budget, forbidden=rules, same=same, seed=0).indices
        assert len(np.unique(cells, axis=0)) == budget and not Forbidden.check((n,) * 5, rules).holds(cells).any()
    assert len(set(cells[:, 0])) == 1


def test_no_wedge_of_the_papers_design_is_forbidden():
    made = plan((9, 9, 9), design="bernoulli", p=0.1, q=0.2, forbidden=[{0: [2], 1: [0, 5]}], same=[2], seed=0)
    ends = [np.insert(column, mode, row) for mode, rows, column in zip(*made.wedges(), strict=True) for row in rows]
    i, j, k = np.concatenate([made.indices, ends]).T
    assert len(set(k)) == 1 and not ((i == 2) & np.isin(j, [0, 5])).any()
