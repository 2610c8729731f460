"""The worker: claims jobs from the store, runs them in a child process, and saves the results."""

from wedge_worker._worker import run_worker

__all__ = ["run_worker"]
