"""A parameter that is a list of small tables, such as a flame's transforms."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

from pydantic.fields import FieldInfo


class Record(Mapping[str, Any]):
    """An immutable table."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)
        self._hash = hash(frozenset(self._values.items()))

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return repr(self._values)


class Knob(NamedTuple):
    """One number of a record."""

    row: int
    name: str
    label: str
    value: float
    declared: FieldInfo


class Records(tuple[Any, ...]):
    """A list of records, which can glide to another list and offer its numbers to the panel."""

    @abstractmethod
    def towards(self, other: Self, share: float) -> Self: ...

    @abstractmethod
    def knobs(self) -> Iterator[Knob]: ...

    @abstractmethod
    def number_in(self, row: int, name: str) -> Any:
        """A record's number, or its list of numbers. Raises LookupError if it can have none."""

    @abstractmethod
    def with_number(self, row: int, name: str, value: Any) -> Self: ...

    @abstractmethod
    def declaration_of(self, name: str) -> tuple[Any, FieldInfo]:
        """The type of a record's key, and the rest of its declaration."""

    @abstractmethod
    def check(self) -> None:
        """Raises ValueError unless the records suit each other."""
