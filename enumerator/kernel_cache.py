"""Compiled kernels on disk, in place of Numba's own cache.

That one shares an index among CPUs, so machines with one home folder can hand each other the wrong
code; it misses changes to the helpers that a kernel inlines; and it fails on a damaged file. Here
each file is named by all that went into it, CPU included, and is written whole or not at all.
"""

import hashlib
import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils

# The packages whose source may reach the kernels of each.
_SOURCES = {"enumerator": ("enumerator",), "samplers": ("enumerator", "samplers")}


@cache
def _fingerprint(package: str) -> str:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    digest = hashlib.sha256(repr((versions, numba.config.BOUNDSCHECK)).encode())
    for name in _SOURCES[package]:
        for path in sorted((Path(__file__).parent.parent / name).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _root() -> Path:
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or usual) / "foldcensus"


def _package(thing: Any) -> str:
    return str(thing.__module__).partition(".")[0]


class KernelCache(caching.NullCache):
    """Where it cannot read or write, the kernel is simply compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        """None for a kernel that depends on source outside these packages."""
        function, kinds = self._function, sigutils.normalize_signature(signature)[0]
        classes = [kind.instance_class for kind in kinds if hasattr(kind, "instance_class")]
        if any(_package(thing) not in _SOURCES for thing in (function, *classes)):
            return None
        key = repr((function.__module__, classes, list(map(str, kinds)), codegen.magic_tuple()))
        name = f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"
        return _root() / _fingerprint(_package(function)) / name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if (path := self._path(signature, context.codegen())) is None:
            return None
        try:
            payload = zlib.decompress(path.read_bytes())  # which has a checksum
        except (OSError, zlib.error):
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self._path(signature, result.codegen)
        if path is None or result.library.has_dynamic_globals:
            return
        temporary = path.with_name(f".{uuid.uuid4().hex}")
        with suppress(OSError):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                temporary.write_bytes(zlib.compress(serialize.dumps(result._reduce()), 1))
                temporary.replace(path)
            finally:
                temporary.unlink(missing_ok=True)
