"""Example answers, by the name of their schema. The examples of requests stand beside their fields."""

from typing import Any

_TENSOR_ID = "tensor_065d1c2a7b3e40a91c3f77e2"
_CREATED = "2026-03-02T09:30:00Z"

ANSWERS: dict[str, dict[str, Any]] = {
    "Tensor": {
        "id": _TENSOR_ID,
        "name": "coupling yields",
        "shape": [2, 24],
        "symmetric": False,
        "axes": [
            {"name": "ligand", "size": 2, "labels": ["XPhos", "SPhos"]},
            {"name": "hour", "size": 24, "labels": None},
        ],
        "observed": 30,
        "forbidden": [{"ligand": ["SPhos"], "hour": [0, 1]}],
        "created_at": _CREATED,
    },
    "Plan": {
        "id": "plan_065d1c2a8f0c11b04d6e92a5",
        "tensor_id": _TENSOR_ID,
        "design": "wedge",
        "seed": 0,
        "entry_count": 30,
        "wedge_count": 13,
        "pending_count": 0,
        "width": 2,
        "reason": "The design and the width were given.",
        "created_at": _CREATED,
    },
    "EntryPage": {"indices": [[0, 7], [1, 7]], "next_page_token": "2"},
    "WedgePage": {"wedges": [{"mode": 0, "rows": [0, 1], "column": [7]}], "next_page_token": None},
    "Batch": {
        "id": "batch_065d1c2b01d7f35e8a20c4b9",
        "tensor_id": _TENSOR_ID,
        "count": 30,
        "unmeasurable_count": 0,
        "created_at": _CREATED,
    },
    "ObservationPage": {"indices": [[0, 7], [1, 7]], "values": [71.5, None], "next_page_token": None},
    "Progress": {"stage": "fitting", "fraction": 0.4, "rank": 1, "sweeps": 12, "error": 0.08},
    "Result": {
        "method": "als",
        "rank": 1,
        "kind": "cp",
        "verdict": "approximate",
        "estimated_error": 0.11,
        "rmse": 2.4,
        "noise": 1.1,
        "predictable": 0.89,
        "reason": "It predicted the held-out cells best.",
        "advice": "Measure about 8 more cells.",
        "more_cells": 8,
        "empty_rows": [[], [23]],
        "empty_row_counts": [0, 1],
        "outliers": [],
        "outlier_count": 0,
        "seconds": 0.2,
    },
    "FactorModel": {"kind": "cp", "weights": [5.0], "factors": [[[0.6], [0.8]], [[1.0], [0.0]]]},
    "BestCells": {
        "indices": [[0, 12]],
        "labels": [["XPhos", 12]],
        "values": [91.4],
        "lower": [87.0],
        "upper": [95.8],
        "measured": [False],
        "proven": True,
    },
    "Prediction": {"values": [68.2, None], "lower": [61.0, None], "upper": [75.4, None]},
    "Slice": {
        "shape": [2],
        "axes": [{"axis": 0, "name": "ligand", "indices": [0, 1], "labels": ["XPhos", "SPhos"]}],
        "values": [68.2, 59.7],
    },
}
