from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define

from ..models.plan_request_design import PlanRequestDesign, check_plan_request_design
from ..models.plan_request_goal import PlanRequestGoal, check_plan_request_goal
from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.plan_request_goals import PlanRequestGoals
    from ..models.plan_request_only import PlanRequestOnly
    from ..models.plan_request_require import PlanRequestRequire
    from ..models.plan_request_without import PlanRequestWithout


T = TypeVar("T", bound="PlanRequest")


@_attrs_define
class PlanRequest:
    """How to choose cells. Cells that are measured, could not be, or are forbidden are left out.

    Attributes:
        design (PlanRequestDesign | Unset): `wedge`: bundles of rows that share a column. `bernoulli`: the paper's.
            `fiber`: bundles as wide as the axis.
            `uniform`: single cells. `adaptive`: the cells that the job `job_id` would learn most from.
            `optimize`: those most worth measuring in search of the best cell. Default: 'auto'.
        budget (int | None | Unset): The most cells to measure, or with targets experiments. If only `rank` is given, a
            budget is recommended.
        rank (int | None | Unset): The expected rank, as a hint.
        width (int | None | Unset): For `wedge`: the rows in a bundle. The paper's pair is 2.
        modes (list[int] | None | Unset): The unfoldings to draw wedges from: by default all, or mode 0 of a symmetric
            tensor.
        p (float | None | Unset): For `bernoulli`: the probability of each wedge.
        q (float | None | Unset): For `bernoulli`: the probability of each single cell.
        noisy (bool | Unset): Whether the measurements will be noisy, so that `auto` keeps bundles narrow. Default:
            False.
        job_id (None | str | Unset): For `adaptive` and `optimize`: a job of this tensor that succeeded. Without one,
            `optimize` spreads out.
        seed (int | None | Unset): Drawn, and returned, if not given.
        goal (PlanRequestGoal | Unset): For `optimize`, which it implies: whether to look for the highest value, the
            default, or the lowest.
        avoid_pending (bool | Unset): Leave out the cells of other plans that have no answer yet. Deleting a plan frees
            its cells. Default: False.
        same (list[int | str] | None | Unset): Axes, by name or number, on which all cells share one index, as on one
            plate. The design picks the index.
        only (PlanRequestOnly | Unset): For some axes, the labels that the cells lie on, or indices where an axis has
            none. All observations count.
        without (PlanRequestWithout | Unset): Likewise the labels to leave out, as when a reagent has run out.
        across (int | None | str | Unset): For `optimize`, which it implies: look for the settings of the other axes
            whose mean over this one is best.
        goals (PlanRequestGoals | Unset): For `optimize`, which it implies: whether to raise or to lower each of one or
            more targets.
        require (PlanRequestRequire | Unset): With `goals`: the lowest and highest acceptable value of some targets.
            Either end may be null.
    """

    design: PlanRequestDesign | Unset = "auto"
    budget: int | None | Unset = UNSET
    rank: int | None | Unset = UNSET
    width: int | None | Unset = UNSET
    modes: list[int] | None | Unset = UNSET
    p: float | None | Unset = UNSET
    q: float | None | Unset = UNSET
    noisy: bool | Unset = False
    job_id: None | str | Unset = UNSET
    seed: int | None | Unset = UNSET
    goal: PlanRequestGoal | Unset = UNSET
    avoid_pending: bool | Unset = False
    same: list[int | str] | None | Unset = UNSET
    only: PlanRequestOnly | Unset = UNSET
    without: PlanRequestWithout | Unset = UNSET
    across: int | None | str | Unset = UNSET
    goals: PlanRequestGoals | Unset = UNSET
    require: PlanRequestRequire | Unset = UNSET

    def to_dict(self) -> dict[str, Any]:
        design: str | Unset = UNSET
        if not isinstance(self.design, Unset):
            design = self.design

        budget: int | None | Unset
        if isinstance(self.budget, Unset):
            budget = UNSET
        else:
            budget = self.budget

        rank: int | None | Unset
        if isinstance(self.rank, Unset):
            rank = UNSET
        else:
            rank = self.rank

        width: int | None | Unset
        if isinstance(self.width, Unset):
            width = UNSET
        else:
            width = self.width

        modes: list[int] | None | Unset
        if isinstance(self.modes, Unset):
            modes = UNSET
        elif isinstance(self.modes, list):
            modes = self.modes

        else:
            modes = self.modes

        p: float | None | Unset
        if isinstance(self.p, Unset):
            p = UNSET
        else:
            p = self.p

        q: float | None | Unset
        if isinstance(self.q, Unset):
            q = UNSET
        else:
            q = self.q

        noisy = self.noisy

        job_id: None | str | Unset
        if isinstance(self.job_id, Unset):
            job_id = UNSET
        else:
            job_id = self.job_id

        seed: int | None | Unset
        if isinstance(self.seed, Unset):
            seed = UNSET
        else:
            seed = self.seed

        goal: str | Unset = UNSET
        if not isinstance(self.goal, Unset):
            goal = self.goal

        avoid_pending = self.avoid_pending

        same: list[int | str] | None | Unset
        if isinstance(self.same, Unset):
            same = UNSET
        elif isinstance(self.same, list):
            same = []
            for same_type_0_item_data in self.same:
                same_type_0_item: int | str
                same_type_0_item = same_type_0_item_data
                same.append(same_type_0_item)

        else:
            same = self.same

        only: dict[str, Any] | Unset = UNSET
        if not isinstance(self.only, Unset):
            only = self.only.to_dict()

        without: dict[str, Any] | Unset = UNSET
        if not isinstance(self.without, Unset):
            without = self.without.to_dict()

        across: int | None | str | Unset
        if isinstance(self.across, Unset):
            across = UNSET
        else:
            across = self.across

        goals: dict[str, Any] | Unset = UNSET
        if not isinstance(self.goals, Unset):
            goals = self.goals.to_dict()

        require: dict[str, Any] | Unset = UNSET
        if not isinstance(self.require, Unset):
            require = self.require.to_dict()

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if design is not UNSET:
            field_dict["design"] = design
        if budget is not UNSET:
            field_dict["budget"] = budget
        if rank is not UNSET:
            field_dict["rank"] = rank
        if width is not UNSET:
            field_dict["width"] = width
        if modes is not UNSET:
            field_dict["modes"] = modes
        if p is not UNSET:
            field_dict["p"] = p
        if q is not UNSET:
            field_dict["q"] = q
        if noisy is not UNSET:
            field_dict["noisy"] = noisy
        if job_id is not UNSET:
            field_dict["job_id"] = job_id
        if seed is not UNSET:
            field_dict["seed"] = seed
        if goal is not UNSET:
            field_dict["goal"] = goal
        if avoid_pending is not UNSET:
            field_dict["avoid_pending"] = avoid_pending
        if same is not UNSET:
            field_dict["same"] = same
        if only is not UNSET:
            field_dict["only"] = only
        if without is not UNSET:
            field_dict["without"] = without
        if across is not UNSET:
            field_dict["across"] = across
        if goals is not UNSET:
            field_dict["goals"] = goals
        if require is not UNSET:
            field_dict["require"] = require

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.plan_request_goals import PlanRequestGoals  # noqa: PLC0415
        from ..models.plan_request_only import PlanRequestOnly  # noqa: PLC0415
        from ..models.plan_request_require import PlanRequestRequire  # noqa: PLC0415
        from ..models.plan_request_without import PlanRequestWithout  # noqa: PLC0415

        d = dict(src_dict)
        _design = d.pop("design", UNSET)
        design: PlanRequestDesign | Unset
        if isinstance(_design, Unset):
            design = UNSET
        else:
            design = check_plan_request_design(_design)

        def _parse_budget(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        budget = _parse_budget(d.pop("budget", UNSET))

        def _parse_rank(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        rank = _parse_rank(d.pop("rank", UNSET))

        def _parse_width(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        width = _parse_width(d.pop("width", UNSET))

        def _parse_modes(data: object) -> list[int] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                modes_type_0 = cast(list[int], data)

                return modes_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[int] | None | Unset, data)

        modes = _parse_modes(d.pop("modes", UNSET))

        def _parse_p(data: object) -> float | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(float | None | Unset, data)

        p = _parse_p(d.pop("p", UNSET))

        def _parse_q(data: object) -> float | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(float | None | Unset, data)

        q = _parse_q(d.pop("q", UNSET))

        noisy = d.pop("noisy", UNSET)

        def _parse_job_id(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        job_id = _parse_job_id(d.pop("job_id", UNSET))

        def _parse_seed(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        seed = _parse_seed(d.pop("seed", UNSET))

        _goal = d.pop("goal", UNSET)
        goal: PlanRequestGoal | Unset
        if isinstance(_goal, Unset):
            goal = UNSET
        else:
            goal = check_plan_request_goal(_goal)

        avoid_pending = d.pop("avoid_pending", UNSET)

        def _parse_same(data: object) -> list[int | str] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                same_type_0 = []
                _same_type_0 = data
                for same_type_0_item_data in _same_type_0:

                    def _parse_same_type_0_item(data: object) -> int | str:
                        return cast(int | str, data)

                    same_type_0_item = _parse_same_type_0_item(same_type_0_item_data)

                    same_type_0.append(same_type_0_item)

                return same_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[int | str] | None | Unset, data)

        same = _parse_same(d.pop("same", UNSET))

        _only = d.pop("only", UNSET)
        only: PlanRequestOnly | Unset
        if isinstance(_only, Unset):
            only = UNSET
        else:
            only = PlanRequestOnly.from_dict(_only)

        _without = d.pop("without", UNSET)
        without: PlanRequestWithout | Unset
        if isinstance(_without, Unset):
            without = UNSET
        else:
            without = PlanRequestWithout.from_dict(_without)

        def _parse_across(data: object) -> int | None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | str | Unset, data)

        across = _parse_across(d.pop("across", UNSET))

        _goals = d.pop("goals", UNSET)
        goals: PlanRequestGoals | Unset
        if isinstance(_goals, Unset):
            goals = UNSET
        else:
            goals = PlanRequestGoals.from_dict(_goals)

        _require = d.pop("require", UNSET)
        require: PlanRequestRequire | Unset
        if isinstance(_require, Unset):
            require = UNSET
        else:
            require = PlanRequestRequire.from_dict(_require)

        plan_request = cls(
            design=design,
            budget=budget,
            rank=rank,
            width=width,
            modes=modes,
            p=p,
            q=q,
            noisy=noisy,
            job_id=job_id,
            seed=seed,
            goal=goal,
            avoid_pending=avoid_pending,
            same=same,
            only=only,
            without=without,
            across=across,
            goals=goals,
            require=require,
        )

        return plan_request
