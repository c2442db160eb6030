"""How the kernels are compiled and cached."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from llvmlite import binding
from numba.extending import get_cython_function_address

_F = TypeVar("_F", bound=Callable[..., Any])

# A kernel allocates nothing, so it needs no reference counts, which every call would pay for.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: _F) -> _F:
    """A function that only other compiled code can call."""
    return cast(_F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: _F) -> _F:
    """Like `compiled`, for what nearly every event calls."""
    return cast(_F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def spliced(function: _F) -> _F:
    """For a function with one caller: it is compiled as part of that one, which is quicker."""
    return cast(_F, numba.njit(inline="always", **_OPTIONS)(function))


def special(name: str, arguments: int) -> Callable[..., float]:
    """A function of `scipy.special` for compiled code, which must pass a further argument 0.

    It is linked by name and not by address, so the cached code holds in any process.
    """
    symbol = f"relpipe_{name}"
    binding.add_symbol(symbol, get_cython_function_address("scipy.special.cython_special", name))
    signature = numba.float64(*[numba.float64] * arguments, numba.intc)
    return cast(Callable[..., float], numba.types.ExternalFunction(symbol, signature))


def source_digest(folder: Path) -> str:
    """A short digest of the Python files in a folder, and of this one."""
    digest = hashlib.sha256()
    for path in [*sorted(folder.glob("*.py")), Path(__file__)]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def cached(function: _F, *example: Any) -> _F:
    """Load `function` from numba's cache, or compile it, for arguments like `example`.

    numba watches only the file that holds the function, so the digest of the whole folder goes
    into the name of the cache. It lies beside the source or, where that is read-only, in the
    user's cache folder; `NUMBA_CACHE_DIR` overrides both. A lock lets one process compile while
    the others wait for its result.
    """
    digest = source_digest(Path(function.__code__.co_filename).parent)
    function.__qualname__ = f"{function.__name__}_{digest}"
    dispatcher = numba.njit(**_OPTIONS)(function)
    signature = tuple(numba.typeof(value) for value in example)
    with contextlib.ExitStack() as stack:
        # With no folder to write to, or no locks there, the only loss is the time to compile.
        with contextlib.suppress(RuntimeError, OSError):
            dispatcher.enable_caching()
            stack.enter_context(FileLock(Path(dispatcher.stats.cache_path) / "kernel.lock"))
        try:
            try:
                _load_or_compile(dispatcher, signature)
            except (EOFError, pickle.UnpicklingError):  # a cache file cut short by a power failure
                dispatcher.recompile()
                dispatcher.compile(signature)
        except OSError:  # The cache cannot be read or written, as on a full disk.
            with contextlib.suppress(OSError):  # Its index must not name code that was not saved.
                for index in Path(dispatcher.stats.cache_path).glob(f"*{digest}*.nbi"):
                    index.unlink()
            if signature not in dispatcher.signatures:
                dispatcher = numba.njit(**_OPTIONS)(function)
                dispatcher.compile(signature)
    return cast(_F, dispatcher)


def _load_or_compile(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """numba sets up its whole compiler even to load, which costs each process half a second."""
    load = getattr(dispatcher._cache, "_load_overload", None)
    if load and (loaded := load(signature, dispatcher.targetctx)):
        dispatcher.add_overload(loaded)
        dispatcher.stats.cache_hits[signature] += 1
    else:
        dispatcher.compile(signature)
