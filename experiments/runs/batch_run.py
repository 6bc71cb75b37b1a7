"""Seeds for `mesa.batch_run`.

Mesa expects a model with no seed to draw one, and tells it nothing of the batch. A port is never random in
that way, so each iteration would repeat the first. The iteration is therefore read from Mesa's own call.
"""

import inspect
import traceback
import warnings
from dataclasses import dataclass
from typing import Any

_made: dict[int, int] = {}
"""The runs of the present batch that this process has made: each one's number, by a hash of its inputs."""


@dataclass(frozen=True)
class BatchRun:
    number: int
    iteration: int
    parameters: dict[str, Any]

    def choose_seed(self, given: int | None) -> int:
        """The same for every scenario of an iteration, so that they can be compared in pairs."""
        seed = self.iteration + 1 if given is None else given
        if self.number <= max(_made.values(), default=-1):
            _made.clear()
        inputs = hash(repr(self.parameters | {"seed": seed}))
        if inputs in _made:
            warnings.warn(
                f"this run of the batch repeats an earlier run, with seed {seed}. Leave `seed` out of the "
                "parameters, and ask for iterations: each gets a seed of its own.",
                stacklevel=3,
            )
        _made[inputs] = self.number
        return seed


def current_batch_run(model_class: type) -> BatchRun | None:
    """The run for which `mesa.batch_run` is now building a model of this class, if it is."""
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if (
            frame.f_globals.get("__name__") == "mesa.batchrunner"
            and frame.f_code.co_name == "_model_run_func"
        ):
            known = frame.f_locals
            if known["model_cls"] is model_class and "model" not in known:
                return BatchRun(*known["run"])
    return None
