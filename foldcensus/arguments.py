"""Arguments that several functions share, in the forms that people give them."""

import os
import re
from collections.abc import Iterable
from numbers import Integral

from enumerator.errors import InputError
from enumerator.models import Model, get_model

DEFAULT_CATALOG = "foldcensus-catalog"
PathLike = str | os.PathLike[str]
Lengths = int | str | Iterable[int]
_MOST_LENGTHS = 1000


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
