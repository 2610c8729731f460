"""Holds a job's first attempt at its first checkpoint, so that a fault meets it there on a machine of any speed.

Python loads this file at start-up, from PYTHONPATH. A job is held while HOLD_FOLDER has a file named as its tensor.
"""

import os
import sys
from pathlib import Path

if "wedge_worker._numerics" in sys.orig_argv:
    from wedge_worker._completion import Completion, Progressed, _to_json

    offer = Completion._on_checkpoint

    def hold(self, model):
        offer(self, model)
        job = self._order.claim.job
        self._worker.send(Progressed(_to_json(self._progress)))  # a quick job gets here between two reports
        while job.attempt == 1 and Path(os.environ["HOLD_FOLDER"], job.tensor_id).exists():
            self._save()
            self._obey(0.02)

    Completion._on_checkpoint = hold
