"""What a report shows of one value: the tensor's only one, or one of its targets."""

from dataclasses import dataclass
from typing import Any

from ._answer import AxisRankings, Ranking, axis_rankings, rankings
from ._effects import Importance, importance
from ._evidence import Terms, evidence, terms_of
from ._subject import Subject


@dataclass(frozen=True)
class View:
    """`data` is for the scripts, and the rest for the templates."""

    subject: Subject
    target: int | None
    effects: Importance | None
    best: dict[str, Ranking]
    by_axis: dict[int, AxisRankings | None]
    terms: Terms
    data: dict[str, Any]


def view_of(subject: Subject, axis: int | None, axis_count: int) -> View:
    """`axis` and `axis_count` choose the axes by which it ranks the cells, as in `axis_rankings`."""
    effects, best, terms = importance(subject), rankings(subject), terms_of(subject)
    data = evidence(subject, terms, effects.means if effects else {})
    if best:
        data["start"] = next(iter(best.values())).rows[0]["indices"]
    elif subject.predicts:
        rows = subject.result.model.rows
        data["start"] = [subject.fixed.get(mode, int(own[0]) if len(own) else 0) for mode, own in enumerate(rows)]
    by_axis = axis_rankings(subject, axis, axis_count) if best else {}
    return View(subject, next(iter(subject.fixed.values()), None), effects, best, by_axis, terms, data)
