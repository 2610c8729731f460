"""What the paper's estimators need of a tensor and its plan, whatever is measured."""

from ..._errors import InvalidInputError
from ..._plan import Plan
from ..._types import Shape


def check_paper_job(shape: Shape, symmetric: bool, method: str, mode: int, plan: Plan | None) -> None:
    """Raise `InvalidInputError` unless the method's estimator is defined for this tensor and plan."""
    if method == "gd" and not (symmetric and len(shape) == 3):
        raise InvalidInputError(
            "The paper's gradient descent is defined for symmetric tensors with 3 axes only. "
            'Use the variant "robust" for this tensor.'
        )
    if plan is None or plan.design != "bernoulli":
        raise InvalidInputError('The variant "paper" needs the plan that was measured, of the design "bernoulli".')
    if (plan.shape, plan.symmetric) != (shape, symmetric):
        raise InvalidInputError("The plan was made for another tensor.")
    if symmetric:  # all its unfoldings are equal, so any mode serves
        needed = []
    elif method == "subspace":
        needed = [mode]
    else:
        needed = list(range(len(shape)))
    missing = [axis for axis in needed if axis not in plan.modes]
    if missing:
        raise InvalidInputError(
            f'The paper\'s method "{method}" needs wedges of mode {missing[0]}, but the plan has the modes '
            f'{list(plan.modes)} only. Make a plan with the modes {needed}, or use the variant "robust".'
        )
    if method != "subspace" and not plan.q:
        raise InvalidInputError(
            f'The paper\'s method "{method}" needs single cells too, but the plan has q = 0. '
            'Make a plan with q above 0, or use the variant "robust".'
        )
