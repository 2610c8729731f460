"""Algorithm 3: gradient descent with a fixed step, from factors retrieved in the wedge subspace."""

import numpy as np

from ..._data.observations import Observations
from ..._errors import SolverError
from ..._kernels.lanes import aligned_zeros
from ..._models import CPModel
from ..._models.cp import cp_model
from ..._runtime.progress import Monitor
from ..._types import Floats
from ..cp.problem import Problem
from ..cp.terms import Terms
from ..task import Task
from .draws import uniform_stage
from .retrieval import prune, retrieve
from .subspace import wedge_subspace

# Random vectors θ for each factor. Of r equal factors, one is missed with a probability below r exp(-this).
_TRIALS_PER_FACTOR = 12
# The paper leaves the number of steps open. Descent ends here, or when the loss is this small or changes this little.
_MAX_STEPS = 2000
_CONVERGED_LOSS, _TOLERANCE = 1e-22, 1e-8
# A mean squared residual this many times the values' mean square does not come back.
_DIVERGED_LOSS = 1e12


def estimate(task: Task, data: Observations, rng: np.random.Generator) -> CPModel:
    return from_subspace(task, data, wedge_subspace(task, data, 0, rng), rng)


def from_subspace(task: Task, data: Observations, basis: Floats, rng: np.random.Generator) -> CPModel:
    assert task.plan is not None and task.rank is not None
    sample, q = uniform_stage(data, task.plan)
    candidates = []
    for _ in range(_TRIALS_PER_FACTOR * task.rank):
        task.monitor.tick()
        candidates.append(retrieve(sample, q, basis @ (basis.T @ rng.standard_normal(len(basis))), rng))
    chosen = prune(candidates, task.rank)
    start = np.stack([np.cbrt(factor.weight) * factor.direction for factor in chosen], axis=1)
    # The longest step that the paper's theorem allows, with the estimate of λ_max.
    step = 1 / (4 * (max(factor.weight for factor in chosen) ** (4 / 3) or 1.0))
    return cp_model(data, [descend(sample, q, start, step, task.monitor)] * 3)


def descend(sample: Observations, q: float, start: Floats, step: float, monitor: Monitor) -> Floats:
    """Steps along the gradient of F(X) = ‖P_Ω(T - Σ x⊗x⊗x)‖² / 6q, which is -Jᵀ residual / 3q.

    `sample` is Ω, drawn with probability `q`. `start` is the first X, shape (rows, rank), and `step` the step size.
    """
    problem, terms, previous_loss = Problem(sample), Terms.of(start), np.inf
    no_change = aligned_zeros(*terms.stack.shape)
    for done in range(_MAX_STEPS):
        with np.errstate(over="ignore", invalid="ignore"):
            residual = problem.residual(terms)
            loss = float(np.mean(residual**2))
        if not loss < _DIVERGED_LOSS:
            raise SolverError(
                f"The paper's gradient descent diverged at step {done}: its fixed step is too long for these "
                'observations. Make a plan with a higher q, or use the variant "robust", which needs no step size.'
            )
        monitor.sweep(terms.rank, float(np.sqrt(loss / problem.spread)))
        if loss < _CONVERGED_LOSS or abs(previous_loss - loss) < _TOLERANCE * loss:
            break
        descent, previous_loss = aligned_zeros(*terms.stack.shape), loss
        # It adds Jᵀ (weights · (J direction + shift)), which with these arguments is Jᵀ residual.
        problem.add_curvature(terms, weights=residual, direction=no_change, shift=1.0, out=descent)
        terms.stack += step / (3 * q) * descent
    return terms.columns
