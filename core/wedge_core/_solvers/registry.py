"""Every method that a user can ask for, and the solvers behind it."""

from dataclasses import dataclass, replace

from .additive import Additive
from .base import Solver
from .bayesian_cp.priors import FIRM
from .bayesian_cp.solver import BayesianCP
from .cp.descent import descend
from .cp.solver import GreedyCP
from .cross.solver import CrossApproximation
from .gp.solver import GaussianProcess
from .multitask import Multitask
from .paper import gd as paper_gd
from .paper import spectral as paper_spectral
from .paper import subspace as paper_subspace
from .paper.solver import PaperEstimator
from .task import Task
from .train.solver import TensorTrain
from .tucker import subspace
from .tucker.spectral import Spectral
from .warped import Warped


@dataclass(frozen=True, kw_only=True)
class Method:
    """What `_selection` runs for one request.

    Attributes:
        candidates: They are cross-validated, and stacked.
        smooth_candidates: They join those where an axis is continuous.
        direct: Runs first of all. It solves exact values in closed form where the cells allow that.
        pilot_solver: Runs next. If it is exact the job ends, and otherwise it tells the others about the rank.
        options: The job options that the method takes, and "no rank" if it can find the rank itself.
    """

    candidates: tuple[Solver, ...] = ()
    smooth_candidates: tuple[Solver, ...] = ()
    direct: Solver | None = None
    pilot_solver: GreedyCP | None = None
    options: frozenset[str] = frozenset({"rank", "symmetric", "squared"})

    def for_task(self, task: Task) -> "Method":
        """On continuous axes, `auto` has further candidates. For a smooth function, a search for CP terms is wasted."""
        if not (self.smooth_candidates and task.has_continuous_axis):
            return self
        smooth = tuple(solver for solver in self.smooth_candidates if solver.supports(task))
        if task.is_function and task.loss == "squared" and any(solver.method == "train" for solver in smooth):
            return Method(candidates=(*smooth, _PROCESS), options=self.options)
        return replace(self, candidates=self.candidates + smooth)

    @property
    def predicts_new_rows(self) -> bool:
        """Whether coordinates and features let it predict an index that has no observation."""
        return any(solver.uses_side_information for solver in self.candidates)


_WITHOUT_RANK = frozenset({"no rank", "squared", "nonnegative", "bounds", "scale", "units_axis"})
_LEAST_SQUARES = _WITHOUT_RANK | {"rank", "symmetric", "robust"}
_ALL = _LEAST_SQUARES | {"poisson", "bernoulli"}

_CROSS, _ALS, _PROCESS = CrossApproximation(), GreedyCP(), GaussianProcess()
_GRADIENT_DESCENT = GreedyCP(method="gd", optimiser=descend)
_PILOT = replace(_ALS, polishes_small_tables=False)
_BAYES = (
    BayesianCP(),
    BayesianCP(name="bayes with censoring", warp="floor"),
    BayesianCP(name="bayes with effects", effects=True),
    BayesianCP(name="bayes on square roots", warp="root"),
    BayesianCP(name="bayes on logits", warp="logit", priors=FIRM),
    BayesianCP(name="bayes from als", initialiser=_PILOT),
    BayesianCP(name="bayes for counts", warp="count"),
    BayesianCP(name="bayes for 0 or 1", warp="step"),
)
_AUTOMATIC = (
    _PILOT,
    *_BAYES,
    _PROCESS,
    Warped.of(_PROCESS, "log", "process on logarithms"),
    Warped.of(_PROCESS, "root", "process on square roots"),
    Additive(),
    Warped.of(Additive(), "log", "main effects on logarithms"),
    Multitask.of(_PROCESS),
    Multitask.of(BayesianCP()),
)
_TRAINS = (TensorTrain(), TensorTrain(name="train on logarithms of the coordinates", on_logarithms=True))
_SMOOTH = (*_TRAINS, GaussianProcess(name="smooth process", is_smooth=True))

#: By method and variant.
METHODS = {
    ("auto", "robust"): Method(
        direct=_CROSS, pilot_solver=_PILOT, candidates=_AUTOMATIC, smooth_candidates=_SMOOTH, options=_ALL
    ),
    ("als", "robust"): Method(direct=_CROSS, pilot_solver=_ALS, candidates=(_ALS,), options=_LEAST_SQUARES),
    ("bayes", "robust"): Method(direct=_CROSS, pilot_solver=_PILOT, candidates=_BAYES, options=_ALL),
    ("process", "robust"): Method(
        candidates=(GaussianProcess(min_share_of_cells=0),),
        smooth_candidates=(GaussianProcess(name="smooth process", is_smooth=True, min_share_of_cells=0),),
        options=_WITHOUT_RANK,
    ),
    ("train", "robust"): Method(candidates=_TRAINS, options=_WITHOUT_RANK - {"nonnegative"}),
    ("gd", "robust"): Method(direct=_CROSS, pilot_solver=_GRADIENT_DESCENT, candidates=(_GRADIENT_DESCENT,)),
    ("spectral", "robust"): Method(candidates=(Spectral(),)),
    ("subspace", "robust"): Method(),
    ("gd", "paper"): Method(candidates=(PaperEstimator(method="gd", estimate=paper_gd.estimate),)),
    ("spectral", "paper"): Method(candidates=(PaperEstimator(method="spectral", estimate=paper_spectral.estimate),)),
    ("subspace", "paper"): Method(),
}

#: The method "subspace" predicts no cell, so it has no solver to validate. By variant.
SUBSPACE_ESTIMATORS = {"robust": subspace.estimate, "paper": paper_subspace.estimate}
