"""From Arrow's bytes to a data frame. Each library is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from io import BytesIO
from typing import Any, Callable

Reader = Callable[[bytes], Any]


def pandas_reader() -> Reader:
    pandas, arrow, ipc = map(import_module, ["pandas", "pyarrow", "pyarrow.ipc"])
    # One null would otherwise turn a column of exact ints into floats.
    exact = {arrow.int64(): pandas.Int64Dtype(), arrow.bool_(): pandas.BooleanDtype()}

    return lambda content: ipc.open_stream(content).read_all().to_pandas(types_mapper=exact.get)


def polars_reader() -> Reader:
    polars = import_module("polars")
    return lambda content: polars.read_ipc_stream(BytesIO(content))


def installed_reader() -> Reader:
    if find_spec("pandas") and find_spec("pyarrow"):
        return pandas_reader()
    if find_spec("polars"):
        return polars_reader()
    raise ImportError("a frame needs pandas with pyarrow, or Polars: pip install polars")
