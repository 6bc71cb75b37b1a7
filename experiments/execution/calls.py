"""A call packed for another process or machine, and what comes back if it fails."""

import pickle
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any

import cloudpickle

from draysim.environment.errors import InputError
from draysim.experiments.runs.versions import model_name

_SAME_EVERYWHERE = "Install the same DraySim on every worker."


@dataclass(frozen=True)
class Failure:
    """An error as text, since an exception of the user's own might not survive the journey."""

    error: str
    traceback: str = ""
    is_mistake: bool = False
    """The user's input was at fault, so that `error` says it all."""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, InputError):
            return cls(str(error), is_mistake=True)
        return cls(f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error)))

    def as_error(self, where: str) -> Exception:
        message = f"{where}: {self.error}"
        return (
            InputError(message) if self.is_mistake else RuntimeError(f"{message}\n{self.traceback}".strip())
        )


@dataclass(frozen=True)
class _SealedCall:
    """Unpickling it makes the call. Until then it is bytes, which a scheduler without DraySim can pass on."""

    call: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _answer, (model_name(), self.call)


def submit(executor: Executor, function: Callable[[Any], Any], argument: Any) -> Future[bytes]:
    sealed = pickle.dumps(_SealedCall(cloudpickle.dumps((function, argument))))
    try:
        return executor.submit(pickle.loads, sealed)
    except RuntimeError as error:
        raise InputError(f"the executor takes no more runs: {error}. Try again with a new one.") from None


def _answer(senders_model: str, call: bytes) -> bytes:
    """On the worker."""
    try:
        if senders_model != model_name():
            raise InputError(f"the worker has {model_name()}, not {senders_model}. {_SAME_EVERYWHERE}")
        function, argument = pickle.loads(call)
        return pickle.dumps(function(argument))
    except (Exception, SystemExit) as error:
        return pickle.dumps(Failure.of(error))


def result_of(future: Future[bytes]) -> Any:
    """What the function returned, or a `Failure`."""
    try:
        return pickle.loads(future.result())
    except ImportError as error:
        return Failure(f"the worker cannot import DraySim ({error}). {_SAME_EVERYWHERE}", is_mistake=True)
    except Exception as error:  # `_answer` catches the call's own errors, so this one is the executor's.
        cause = " ".join(str(error).split())
        return Failure(
            f"the worker died or was lost, perhaps for want of memory ({type(error).__name__}: {cause})"
        )
