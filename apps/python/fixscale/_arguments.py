"""Turns Python's values into the options and columns of the engine."""

import contextlib
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._core import InputError

Columns = list[tuple[str, Any, str, tuple[int, ...]]]

# In these, the command would take "2,3" for a number with a decimal comma.
_REALS = ("beta", "temperature", "omega", "at_beta", "at_temperature", "field", "occupancy",
          "range")
_MOST_COMPONENTS = 64


def _text(value: Any, real: bool) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Real):
        return (
            str(value) if isinstance(value, numbers.Integral) and not real else repr(float(value))
        )
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_text(entry, isinstance(entry, Iterable))}"
                        for name, entry in value.items())
    if isinstance(value, Iterable):
        return ",".join(_text(entry, real) for entry in value)
    raise InputError(f"{value!r} is no number, text, list or dict")


def words_of(options: Mapping[str, Any]) -> list[bytes]:
    """per_site=True becomes --per-site, and param={"D": 1} becomes --param=D=1."""
    words = []
    for name, value in options.items():
        option = "--" + name.rstrip("_").replace("_", "-")
        if isinstance(value, (bool, np.bool_)):
            words += [option] if value else []
        elif value is not None:
            text = _text(value, name in _REALS)
            if not text:
                raise InputError(f"{name} is empty")
            words.append(f"{option}={text}")
    return [os.fsencode(word) for word in words]


def _add_array(name: str, array: Any, arrays: list[tuple[str, Any]]) -> None:
    if array.dtype.names:
        for field in array.dtype.names:
            _add_array(field, array[field], arrays)
    elif array.dtype.kind == "c":
        _add_array(f"{name}_re", array.real, arrays)
        _add_array(f"{name}_im", array.imag, arrays)
    elif not name and array.ndim == 2 and array.shape[1] <= _MOST_COMPONENTS:
        arrays += [("", column) for column in array.T]
    elif array.dtype.kind == "O" or array.dtype == np.float16:
        with contextlib.suppress(TypeError, ValueError):
            array = array.astype(float)
        arrays.append((name, array))
    else:
        arrays.append((name, array))


def _as_array(name: str, values: Any) -> Any:
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{name or 'the array'} has masked values; leave out those rows")
    return np.asarray(values)


def columns_of(table: Any) -> Columns:
    """Views of a dict of arrays, a data frame, or one array. A single number holds for all rows."""
    arrays: list[tuple[str, Any]] = []
    for name, values in table.items() if hasattr(table, "items") else [("", table)]:
        _add_array(str(name), _as_array(str(name), values), arrays)
    rows = max((len(array) for _, array in arrays if array.ndim), default=1)
    columns: Columns = []
    for name, array in arrays:
        if array.dtype.kind not in "fiub":
            columns.append((name, np.empty(0), "no numbers", (0,)))
        else:
            whole = array if array.ndim else np.broadcast_to(array, rows)
            columns.append((name, whole.reshape(-1) if whole.ndim > 1 else whole, array.dtype.str,
                            whole.shape))
    return columns
