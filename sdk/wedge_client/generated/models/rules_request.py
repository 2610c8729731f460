from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import define as _attrs_define

if TYPE_CHECKING:
    from ..models.rules_request_rules_item import RulesRequestRulesItem


T = TypeVar("T", bound="RulesRequest")


@_attrs_define
class RulesRequest:
    """The cells that cannot exist. A cell that matches every axis of one rule is never planned or predicted.

    Attributes:
        rules (list[RulesRequestRulesItem]): Each maps the names of some axes to labels, or to indices where an axis has
            no labels.
    """

    rules: list[RulesRequestRulesItem]

    def to_dict(self) -> dict[str, Any]:
        rules = []
        for rules_item_data in self.rules:
            rules_item = rules_item_data.to_dict()
            rules.append(rules_item)

        field_dict: dict[str, Any] = {}

        field_dict.update(
            {
                "rules": rules,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.rules_request_rules_item import RulesRequestRulesItem  # noqa: PLC0415

        d = dict(src_dict)
        rules = []
        _rules = d.pop("rules")
        for rules_item_data in _rules:
            rules_item = RulesRequestRulesItem.from_dict(rules_item_data)

            rules.append(rules_item)

        rules_request = cls(
            rules=rules,
        )

        return rules_request
