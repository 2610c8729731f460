"""The kinds of field that bodies are made of."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)
from pydantic.json_schema import SkipJsonSchema

from .._json import LongArray

# The largest integer that every JSON client holds exactly.
MAX_INTEGER = 2**53 - 1
_STRICT = ConfigDict(strict=True, allow_inf_nan=False)


class RequestBody(BaseModel):
    """Unknown fields are refused, and nothing is converted: neither "3" nor true is a number."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True)

    #: The fields that are parsed a piece at a time.
    long_arrays: ClassVar[tuple[str, ...]] = ()
    #: The items that the other fields may have, for each label that a tensor may have.
    tokens_per_label: ClassVar[int] = 0


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Page(Answer):
    next_page_token: str | None
    """Pass it as `page_token` for the next page. Null on the last page."""


def examples(*bodies: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": list(bodies)})


def growing(*values: str) -> Any:
    """A string with these values today. It is no enum, so that clients accept the values of later releases."""
    return Field(json_schema_extra={"x-extensible-enum": list(values)})


def _whole(value: object) -> object:
    # To JSON, 1e6 and 3.0 are integers.
    return int(value) if type(value) is float and value.is_integer() else value


def _printable(text: str) -> str:
    if "\0" in text:
        raise ValueError("text cannot hold the character NUL")
    return text


def _one_error(message: str) -> WrapValidator:
    """In place of an error for each kind that a union allows."""

    def validate(value: object, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(_printable(value) if isinstance(value, str) else value)
        except ValidationError:
            raise ValueError(message) from None

    return WrapValidator(validate)


def plain_or_by_target(plain: Any) -> WrapValidator:
    """For a union of `plain` and a mapping of it: report only the errors of the form that was given."""
    single, mapped = TypeAdapter(plain, config=_STRICT), TypeAdapter(dict[Text, plain], config=_STRICT)

    def validate(value: object, _handler: ValidatorFunctionWrapHandler) -> Any:
        return (mapped if isinstance(value, dict) else single).validate_python(value)

    return WrapValidator(validate)


def _long(value: object) -> LongArray:
    if not isinstance(value, LongArray):
        raise ValueError("give a list")
    return value


def _long_array(items: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"type": "array", "items": items})


Positive = Annotated[int, Field(ge=1, le=MAX_INTEGER), BeforeValidator(_whole)]
Natural = Annotated[int, Field(ge=0, le=MAX_INTEGER), BeforeValidator(_whole)]
Text = Annotated[str, Field(max_length=1000), AfterValidator(_printable)]
Level = Annotated[float, Field(gt=0, lt=1)]
Goal = Literal["max", "min"]
AxisReference = Annotated[Text | Natural, _one_error("give an axis's name, or its number from 0")]
Label = Annotated[Text | int | float, _one_error("give a label, or an index where the axis has no labels")]
#: The lowest and the highest value. Either may be null.
Range = Annotated[list[float | None], Field(min_length=2, max_length=2)]
#: For some axes, by name or number: labels, or indices where an axis has no labels.
LabelsByAxis = dict[Text, Annotated[list[Label], Field(fail_fast=True)]]
#: For a list that may have millions of items, of which only the first bad one is reported.
NOT_EMPTY = Field(min_length=1, fail_fast=True)

_Long = Annotated[LongArray, PlainValidator(_long)]
Indices = Annotated[_Long, _long_array({"type": "array", "items": {"type": "integer", "minimum": 0}})]
Labels = Annotated[_Long, _long_array({"type": "array", "items": {"type": ["string", "integer"]}})]
Points = Annotated[_Long, _long_array({"type": "array", "items": {"anyOf": [{"type": "number"}, {"type": "string"}]}})]
Names = Annotated[_Long, _long_array({"type": ["string", "null"]})]
Values = Annotated[_Long, _long_array({"type": ["number", "null"]})]

Absent = SkipJsonSchema[None]
"""For a field that is left out rather than null, which spares generated clients a case."""
