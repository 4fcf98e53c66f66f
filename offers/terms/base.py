"""What all parts of the vocabulary share."""

from decimal import Decimal
from enum import StrEnum
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class Term(BaseModel):
    """A closed, immutable group of terms: an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


DayOfMonth = Annotated[int, Field(ge=1, le=31)]
Days = Annotated[int, Field(ge=0, le=366)]
Factor = Annotated[Decimal, Field(ge=0, le=100, decimal_places=6)]
Percent = Annotated[Decimal, Field(ge=0, le=100, decimal_places=4)]
#: Hryvnias per kWh.
Money = Annotated[Decimal, Field(ge=-1000, le=1000, decimal_places=5)]
Code = Annotated[str, Field(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$", max_length=40)]


class Text(Term):
    """Words for consumers, in both languages of the portal."""

    uk: str = Field(min_length=1, max_length=600)
    en: str = Field(min_length=1, max_length=600)

    def in_language(self, language: str | None) -> str:
        return self.en if language and language.startswith("en") else self.uk


class ConsumerKind(StrEnum):
    HOUSEHOLD = "household"
    SOLE_TRADER = "sole_trader"
    COMPANY = "company"


class Group(StrEnum):
    """A site's metering group: «а» is read by the hour, «б» by the month."""

    A = "a"
    B = "b"
