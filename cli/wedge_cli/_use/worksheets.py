"""The flags that lay a worksheet out on plates."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from wedge_cli._use.lookup import axes_of
from wedge_client import Client, Plan

_PANEL = "The worksheet"

Plate = Annotated[
    int | None,
    typer.Option(
        help="Give each row a well on plates of 24, 96 or 384. The plates read back as groups.", rich_help_panel=_PANEL
    ),
]
Replicates = Annotated[int | None, typer.Option(help="The rows for each experiment.", rich_help_panel=_PANEL)]
Control = Annotated[
    list[str] | None,
    typer.Option(
        help="An experiment to repeat on every plate: ligand=XPhos,base=KOH. Repeat it for several.",
        rich_help_panel=_PANEL,
    ),
]
ControlReplicates = Annotated[
    int | None, typer.Option(help="The wells for each control on a plate.", rich_help_panel=_PANEL)
]


@dataclass(frozen=True)
class WorksheetFlags:
    """What these flags say."""

    plate: int | None
    replicates: int | None
    controls: list[str] | None
    control_replicates: int | None

    @property
    def are_given(self) -> bool:
        return any(flag is not None for flag in vars(self).values())

    def save(self, client: Client, plan: Plan, path: Path, *, format: str | None = None, labels: bool = True) -> None:
        controls = None
        if self.controls:
            from wedge_cli._use import knowledge  # loads Polars

            controls = knowledge.experiments(axes_of(client.tensor(plan.info.tensor_id)), "--control", self.controls)
        plan.save(
            path,
            format=format,
            labels=labels,
            plate=self.plate,
            replicates=self.replicates,
            controls=controls,
            control_replicates=self.control_replicates,
        )
