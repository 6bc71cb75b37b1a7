"""Pydantic's complaints, reworded to name the key, the cause and the remedy."""

from collections.abc import Mapping

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from draysim.environment.errors import suggest
from draysim.environment.scenario.keys import Key
from draysim.environment.scenario.timeline import Change, Shock


def explain(error: ValidationError, keys: Mapping[str, Key], within: tuple[str, ...] = ()) -> str:
    """One sentence for each key at fault. Of a union's complaints, the most specific is kept."""
    sentences: dict[str, str] = {}
    for detail in sorted(error.errors(), key=lambda detail: detail["type"].endswith("_type")):
        place = _place((*within, *detail["loc"]), keys)
        sentences.setdefault(place, _sentence(place, detail))
    return " ".join(sentences.values())


def _place(location: tuple[int | str, ...], keys: Mapping[str, Key]) -> str:
    if len(location) > 1 and location[0] in ("changes", "shocks") and isinstance(location[1], int):
        return ".".join([f"{location[0]}[{location[1] + 1}]", *map(str, location[2:])])
    names = [".".join(map(str, location[:length])) for length in range(1, len(location) + 1)]
    return next((name for name in names if name in keys), ".".join(map(str, location)))


def _sentence(place: str, detail: ErrorDetails) -> str:
    match detail["type"]:
        case "value_error":
            return f"{place}: {detail['ctx']['error']}."
        case "extra_forbidden":
            valid = (Change if detail["loc"][0] == "changes" else Shock).model_fields
            return f"unknown key '{place}'. {suggest(str(detail['loc'][-1]), valid)}"
        case "missing":
            return f"{place}: a value is missing. Add it."
    wanted = (
        detail["msg"].replace("Input should", "it should").replace("tuple", "list").replace("Tuple", "it")
    )
    return f"{place} is {detail['input']!r}, but {wanted}."
