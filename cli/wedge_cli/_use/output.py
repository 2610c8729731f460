"""What the commands print: words for people, or JSON for scripts."""

import json
from typing import Any

import typer

from wedge_client import Job
from wedge_client.generated.models import Batch


def show(as_json: bool, fields: dict[str, Any], *lines: str) -> None:
    if as_json:
        typer.echo(json.dumps(fields))
    else:
        typer.echo("\n".join(printable(line) for line in lines if line))


def printable(text: str) -> str:
    """A user's text cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def shape_text(shape: list[int] | tuple[int, ...]) -> str:
    return " × ".join(f"{length:,}" for length in shape)


def batch_lines(batch: Batch) -> list[str]:
    sentences = [f"Stored {batch.count:,} values."]
    if batch.unmeasurable_count:
        sentences.append(f"{batch.unmeasurable_count:,} cells could not be measured.")
    if batch.empty_rows:
        sentences.append(f"{batch.empty_rows:,} cells have no value yet.")
    if batch.index_base is not None:
        sentences.append(f"Indices were read as counting from {batch.index_base}.")
    return [" ".join(sentences), *batch.notes]


def job_lines(job: Job) -> list[str]:
    info = job.info
    if info.state != "succeeded":
        progress = f"{info.progress.stage}, {info.progress.fraction:.0%}" if info.state == "running" else ""
        return [f"State: {info.state}", info.error or progress]
    result = job.result
    error = "" if result.estimated_error is None else f", estimated error {result.estimated_error:.3g}"
    verdict = (
        f"Verdict: {result.verdict or 'none'}{error} ({result.method}, rank {result.rank}, {result.seconds:.1f} s)"
    )
    return [verdict, result.advice]
