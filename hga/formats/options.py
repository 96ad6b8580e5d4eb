"""The settings that settle how a file is read."""

from typing import Annotated, Literal

from pydantic import Field

from ..validation import Section


class InputOptions(Section):
    """How to read the instance, where the file does not say."""

    encoding: str | None = Field(None, description="Such as cp1251; detected if null.")
    kind: Literal["points", "matrix"] | None = Field(None, description="What a table holds.")
    delimiter: Literal["comma", "semicolon", "tab", "bar", "space"] | None = Field(
        None, description="What separates a table's cells."
    )
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark.")
    skip_rows: int = Field(0, ge=0, description="Lines to pass over at the top of a table.")
    columns: Annotated[list[int | str], Field(min_length=2, max_length=3)] | None = Field(
        None, description="The coordinate columns, by heading or by number from 1."
    )
    name_column: int | str | None = Field(None, description="The column of city names.")
    metric: str | None = Field(
        None, description="For a table of points: euclidean, great-circle, manhattan, EUC_2D, ..."
    )
