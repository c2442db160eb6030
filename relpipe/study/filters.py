"""Filters: which rows of an export are failures, renewals or of no interest."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from relpipe.study.base import SCALAR, Section, Text, Texts, as_list

Values = Annotated[
    tuple[str, ...],
    BeforeValidator(as_list),
    WithJsonSchema({"anyOf": [SCALAR, {"type": "array", "items": SCALAR}]}),
]
"""Like `Texts`, but "" stands for an empty cell."""


class Condition(Section):
    """What a cell must hold. Every key that is given must be met."""

    one_of: Values | None = Field(
        None, description='The whole cell is one of these values; "" is an empty cell.'
    )
    none_of: Values | None = Field(None, description="The whole cell is none of these values.")
    token: Texts | None = Field(
        None, description="One of the cell's words is among these, as TECO is in 'TECO CNF NCMP'."
    )
    word: Texts | None = Field(
        None,
        description="The cell has one of these words or phrases, whatever the punctuation: pin is "
        "in 'PIN/BUSH' but not in 'tripping'. A * stands for any letters, as in 'hydr*'.",
    )
    contains: Texts | None = Field(None, description="The cell contains one of these phrases.")
    at_least: float | None = Field(None, description="The cell is a number, this or more.")
    at_most: float | None = Field(None, description="The cell is a number, this or less.")
    above: float | None = Field(None, description="The cell is a number greater than this.")
    below: float | None = Field(None, description="The cell is a number less than this.")

    @model_validator(mode="after")
    def _tests_something(self) -> Self:
        lists = (self.one_of, self.none_of, self.token, self.word, self.contains)
        if () in lists:
            raise ValueError(
                "the list is empty; write the values of this column that belong here. "
                "Order types differ from site to site, so relpipe never guesses what they mean"
            )
        if empty := [each for each in self.word or () if not any(map(str.isalnum, each))]:
            raise ValueError(f"'{empty[0]}' is not a word; to look for a sign, write contains")
        if not any(lists) and not self.is_numeric:
            raise ValueError("write the values to look for, such as [PM01] or {token: TECO}")
        return self

    @property
    def is_numeric(self) -> bool:
        """Whether the cell has to be read as a number."""
        bounds = (self.at_least, self.at_most, self.above, self.below)
        return any(bound is not None for bound in bounds)


def _condition(value: Any) -> Any:
    return value if isinstance(value, dict | Condition) else {"one_of": value}


def _names_a_column(alternatives: tuple[dict[str, Condition], ...]) -> object:
    if not alternatives or not all(alternatives):
        raise ValueError(
            "name a column and its values, such as {Order Type: [PM01]}, or remove this key"
        )
    return alternatives


_Plain = str | float | bool
_Written = dict[str, Condition | list[_Plain] | _Plain]
_Test = Annotated[Condition, BeforeValidator(_condition)]

Filter = Annotated[
    tuple[dict[Text, _Test], ...],
    BeforeValidator(as_list, json_schema_input_type=_Written | list[_Written]),
    AfterValidator(_names_a_column),
]
"""Alternatives, each a mapping from captions to conditions; a row must meet all of any one."""
