"""The offers that ship with the product: one TOML file each, named by the offer's code.

A file holds the terms and an `[example]` table, a worked month that the tests recheck.
"""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

from pydantic import ValidationError

from offers.terms import Terms

FOLDER = Path(__file__).parent
#: The catalogue is published with effect from this day.
EFFECTIVE_FROM = date(2025, 1, 1)


class InvalidOfferError(ValueError):
    """The text is not an offer. The message names each key at fault."""


def parse(text: str) -> Terms:
    """The terms in an offer's TOML text."""
    try:
        document = tomllib.loads(text.removeprefix("\ufeff"), parse_float=Decimal)
        document.pop("example", None)
        return Terms.model_validate(document)
    except tomllib.TOMLDecodeError as error:
        raise InvalidOfferError(str(error)) from error
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, fault['loc'])) or 'offer'}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise InvalidOfferError("; ".join(faults)) from error


@cache
def load() -> dict[str, Terms]:
    """Every offer of the catalogue, by code."""
    offers = (parse(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.toml")))
    return {terms.code: terms for terms in offers}
