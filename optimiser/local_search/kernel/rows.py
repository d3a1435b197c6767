"""Row access for compiled code: `turnaround(s, i).in_floor`.

The state holds each table's address, so that a call passes one pointer. Passing the arrays themselves costs
several times more, both to run and to compile. As with Numba's arrays, indices are not checked.
"""

from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = 8


def row_dtype(row: Any) -> np.dtype:
    """A named tuple's fields as a NumPy record of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in row._fields], align=True)


def rows_of(table: str, row: Any) -> Any:
    """The function `(s, index) -> row` for the table whose address is in the state's field `table`."""
    record = from_dtype(row_dtype(row))

    def find_row(typing: Any, s: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            field = cgutils.get_record_member(
                builder, values[0], s.offset(table), context.get_value_type(types.int64)
            )
            address = builder.load(field)
            # No table ever moves. Not told so, the compiler reads its address again after every write.
            address.set_metadata("invariant.load", builder.module.add_metadata([]))
            first = builder.inttoptr(address, context.get_value_type(record))
            return builder.gep(first, [values[1]])

        return record(s, types.int64), generate

    return intrinsic(find_row)


def parts_of(first_field: str, part: Any) -> Any:
    """The function `(row, index) -> part` for like groups of fields that lie side by side in a row."""
    record = from_dtype(row_dtype(part))

    def find_part(typing: Any, row: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            layout = context.get_data_type(record)
            first = cgutils.get_record_member(builder, values[0], row.offset(first_field), layout)
            return builder.gep(first, [values[1]])

        return record(row, types.int64), generate

    return intrinsic(find_part)


def _copy_rows(typing: Any, target: Any, source: Any, count: Any) -> Any:
    """Copy `count` rows, from `source` on, over those from `target` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cgutils.raw_memcpy(builder, values[0], values[1], values[2], target.size, align=WORD)
        return context.get_dummy_value()

    return types.none(target, target, types.int64), generate


copy_rows: Any = intrinsic(_copy_rows)
