"""Arguments that several functions share, in the forms that people give them."""

import math
import os
import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from numbers import Integral
from typing import Any

from enumerator.errors import InputError
from enumerator.models import Model, get_model

DEFAULT_CATALOG = "foldcensus-catalog"
PathLike = str | os.PathLike[str]
Lengths = int | str | Iterable[int]
Numbers = float | str | Iterable[float]
_MOST_LENGTHS = 1000
_MOST_NUMBERS = 10_000


def read_lengths(n: Lengths) -> list[int]:
    """Chain lengths from 12, "4-15", "4,8,10-12" or any iterable of integers."""
    lengths: set[int] = set()
    if isinstance(n, str):
        for part in n.split(","):
            match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-\u2013]\s*([0-9]{1,9})\s*)?", part)
            if not match or int(match[1]) > int(match[2] or match[1]):
                raise InputError(f"--n takes lengths such as 12, 4-15 or 4,8,10-12, not {n!r}")
            span = range(int(match[1]), int(match[2] or match[1]) + 1)
            lengths.update(span[:_MOST_LENGTHS], span[-1:])
    else:
        for length in n if isinstance(n, Iterable) else [n]:
            if not isinstance(length, Integral):
                raise InputError(f"a chain length is a whole number, not {length!r}")
            lengths.add(int(length))
    if not lengths:
        raise InputError("no chain length was given")
    return sorted(lengths)


def read_models(names: str | Iterable[str]) -> list[Model]:
    """Models from "hp,mhp" or a list of names, each once."""
    listed = names.split(",") if isinstance(names, str) else list(names)
    if not listed:
        raise InputError("no model was given")
    return list(dict.fromkeys(get_model(name.strip()) for name in listed))


def read_choice(name: str, choices: Collection[str], what: str) -> str:
    """One of some names, in any case."""
    if name.lower() not in choices:
        raise InputError(f"unknown {what} {name!r}: choose {', '.join(choices)}")
    return name.lower()


def _expand(part: str) -> list[float]:
    if ":" not in part:
        return [float(part)]
    first, last, step = map(Decimal, part.split(":"))
    if not (step > 0 and 0 <= (last - first) / step < _MOST_NUMBERS):
        raise ValueError(part)
    return [float(first + k * step) for k in range(int((last - first) / step) + 1)]


def read_numbers(values: Numbers, option: str) -> list[float]:
    """Numbers from 0.3, "0.3,0.5", "0.2:1:0.05" (first:last:step) or an iterable."""
    try:
        if isinstance(values, str):
            numbers = [number for part in values.split(",") for number in _expand(part)]
        else:
            numbers = list(map(float, values if isinstance(values, Iterable) else [values]))
        if numbers and all(map(math.isfinite, numbers)):
            return numbers
    except (ValueError, TypeError, ArithmeticError):
        pass
    raise InputError(
        f"{option} takes numbers such as 0.3, 0.3,0.5 or 0.2:1:0.05 (first:last:step, at most "
        f"{_MOST_NUMBERS:,} values), not {values!r}"
    )


def read_temperatures(values: Numbers) -> list[float]:
    """Numbers above zero."""
    temperatures = read_numbers(values, "a temperature option")
    if min(temperatures) <= 0:
        raise InputError(f"a temperature must be above zero, not {min(temperatures):g}")
    return temperatures


def read_count(value: float | None, option: str) -> int | None:
    """A whole number from 1 up, which may be written as 1e9."""
    if value is not None and not (1 <= value < 2**62 and value == int(value)):
        raise InputError(f"{option} must be a whole number from 1 to 2^62, not {value:g}")
    return None if value is None else int(value)


def read_budget(steps: float | None, time_limit: float | None, usual_steps: int) -> dict[str, Any]:
    """The `steps` and `time_limit` of a run; the usual steps if neither is given."""
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"--time-limit must be above zero, not {time_limit:g}")
    if steps is None and time_limit is None:
        steps = usual_steps
    return {"steps": read_count(steps, "--steps"), "time_limit": time_limit and float(time_limit)}
