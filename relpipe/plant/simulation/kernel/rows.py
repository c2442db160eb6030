"""Arrays as bare pointers, for compiled code.

numba passes an array as seven words and wraps negative indices at every access. With a `World` of
sixteen arrays, that takes much of both the compile time and the run time.
"""

import operator
from typing import Any

from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class Rows(types.Type):  # type: ignore[misc]
    """The start of a contiguous array. It can be indexed from zero, and has no length."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"rows({dtype})")


class _RowsModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Rows) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


def _start(_typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return Rows(array.dtype)(array), emit


register_model(Rows)(_RowsModel)
rows = intrinsic(_start)
"""The `Rows` of an array, which the caller must keep alive."""


@type_callable(operator.getitem)  # type: ignore[untyped-decorator]
def _type_read(_typing: Any) -> Any:
    return lambda array, index: array.dtype if isinstance(array, Rows) else None


@type_callable(operator.setitem)  # type: ignore[untyped-decorator]
def _type_write(_typing: Any) -> Any:
    return lambda array, index, value: types.none if isinstance(array, Rows) else None


@lower_builtin(operator.getitem, Rows, types.Integer)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    place = builder.gep(values[0], [values[1]])
    return context.unpack_value(builder, signature.return_type, place)


@lower_builtin(operator.setitem, Rows, types.Integer, types.Number)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, _, given = signature.args
    value = context.cast(builder, values[2], given, array.dtype)
    builder.store(value, builder.gep(values[0], [values[1]]))
    return context.get_dummy_value()
