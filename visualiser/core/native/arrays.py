"""The types of array that kernels take. An annotation tells numba which one to compile for."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Layout(NamedTuple):
    """What numba needs to know of an array argument, given in its annotation."""

    dtype: str
    dimensions: int
    writable: bool = False
    order: str = "C"  # "A" takes any strides


Vector = Annotated[NDArray[np.float64], Layout("float64", 1)]
Matrix = Annotated[NDArray[np.float64], Layout("float64", 2)]
VectorOut = Annotated[NDArray[np.float64], Layout("float64", 1, writable=True)]
MatrixOut = Annotated[NDArray[np.float64], Layout("float64", 2, writable=True)]
Values = Annotated[NDArray[np.float64], Layout("float64", 1, order="A")]
Integers = Annotated[NDArray[np.int64], Layout("int64", 1)]
IntegersOut = Annotated[NDArray[np.int64], Layout("int64", 1, writable=True)]
Bytes = Annotated[NDArray[np.uint8], Layout("uint8", 1)]
BytesOut = Annotated[NDArray[np.uint8], Layout("uint8", 1, writable=True)]
