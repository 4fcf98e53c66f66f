"""The national figures that ship with the product, from `national.toml`."""

import tomllib
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from billing.market.operations import NewRate
from offers.hours import Month
from offers.pricing import RateKey, RateKind


def _document() -> dict[str, Any]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def rates() -> list[NewRate]:
    found = []
    for kind, table in _document()["rates"].items():
        values = {date.fromisoformat(day): value for day, value in table.get("from", {}).items()}
        for year, months in table.get("monthly", {}).items():
            values |= {Month(int(year), number).first_day: value for number, value in enumerate(months, 1)}
        key = RateKey(RateKind(kind))
        found += [NewRate(key, day, Decimal(value), table["source"]) for day, value in values.items()]
    return found


def system_operators() -> dict[str, str]:
    """Names by ЄДРПОУ."""
    return dict(_document()["operators"])
