"""Sentences on what is paid and earned."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.contracts.plain_words import spans
from billing.contracts.plain_words.formulas import Rates, per_kwh, price, quoted
from billing.core import formats
from offers.pricing import RateKind
from offers.terms import Advance, Base, Export, Imbalance, Supply, Zone, ZoneName


def supply(terms: Supply, rates: Rates | None) -> Iterator[str]:
    energy = price(terms.energy, rates, with_vat=terms.with_vat)
    if terms.with_vat:
        yield _("Energy, VAT included: %s.") % energy
    else:
        yield _("Energy, before VAT: %s.") % energy
    if terms.margin:
        yield _("The supplier’s margin, before VAT: %s.") % price(terms.margin, rates)
    if terms.transmission == "added":
        yield _("Added to the price: %s.") % _transmission(rates)
    else:
        yield _("Transmission is already in the price.")
    yield {
        "added": _("Your system operator’s distribution tariff is added too."),
        "inside": _("Distribution is already in the price."),
        "own_invoice": _(
            "Distribution is billed on an invoice of its own, at your system operator’s tariff."
        ),
    }[terms.distribution]
    if (vat := (rates or {}).get(RateKind.VAT)) is not None:
        yield _("VAT is %s.") % spans.percent(vat)
    if terms.non_household:
        yield _("In a month when the site serves non-household needs, energy costs, before VAT: %s.") % price(
            terms.non_household, rates
        )


def zones(terms: Supply) -> Iterator[str]:
    if terms.zone_plans:
        yield _("With a one-zone meter the coefficient is 1 all day.")
    for plan in terms.zone_plans:
        yield _("A meter with %(count)s zones: %(zones)s.") % {
            "count": len(plan.zones),
            "zones": "; ".join(map(_zone, plan.zones)),
        }


def export(terms: Export | None, rates: Rates | None) -> Iterator[str]:
    if terms is None:
        yield _("Energy given to the grid is not bought under this offer.")
        return
    yield _("Import and export are netted in each hour, and only the difference is priced.")
    yield _("Export, before VAT: %s.") % price(terms.price, rates)
    if terms.price.addend < 0 and not terms.price.floor:
        yield _("In a very cheap hour this price falls below zero, and lowers what export earns.")
    if terms.forecast_accuracy:
        yield _(
            "Each hour’s value is multiplied by K: the smaller of your forecast and your export, "
            "divided by the larger. An hour with no forecast earns nothing."
        )
    yield from _limit(terms, rates)
    if terms.emergency_mean_days:
        yield _(
            "In a grid emergency the day-ahead price gives way to its mean over %s of ordinary work "
            "before it."
        ) % spans.days(terms.emergency_mean_days)
    if terms.estimate_price is not None:
        yield _("Until the month ends, export is estimated at %s.") % per_kwh(terms.estimate_price)
    yield _("VAT is added to export only for a VAT payer.")
    yield {
        "whole": _("A household’s income tax and military levy are withheld from the whole value of export."),
        "surplus": _(
            "A household’s income tax and military levy are withheld from the surplus after set-off."
        ),
    }[terms.withholding]


def advance(terms: Advance | None, rates: Rates | None) -> Iterator[str]:
    if terms is None:
        yield _("There is no advance: you pay after the month ends.")
        return
    parts = [price(terms.energy, rates)]
    if terms.transmission:
        parts.append(_transmission(rates))
    if terms.distribution:
        parts.append(_("the distribution tariff"))
    formula = " + ".join(parts)
    if terms.uplift != 1:
        formula = f"({formula}) × {formats.number(terms.uplift)}"
    yield _("You pay for the declared volume %s.") % spans.by_day(terms.due_day, -1)
    yield _("The advance price, before VAT: %s.") % formula
    if terms.energy.base is Base.PURCHASE_B and terms.months_back:
        yield _("The purchase price is the one published for %s earlier.") % spans.months(terms.months_back)
    yield _("The invoice comes at least %s before it is due.") % spans.days(terms.invoice_days_ahead)


def imbalance(terms: Imbalance | None) -> Iterator[str]:
    if terms is None:
        return
    yield _(
        "If the month’s volume is more than %s off the declared one, you compensate the rest of "
        "the gap at the difference between the imbalance price and the average day-ahead price."
    ) % spans.percent(terms.tolerance_percent)
    if terms.own_invoice_by_day is None:
        yield _("The compensation is a line of the month’s invoice.")
        return
    yield _("Its own invoice and act come %(by)s. Pay %(pay)s, and sign or refuse %(sign)s.") % {
        "by": spans.by_day(terms.own_invoice_by_day),
        "pay": spans.within_working_days(terms.pay_within_working_days),
        "sign": spans.within_working_days(terms.sign_within_working_days),
    }


def _limit(terms: Export, rates: Rates | None) -> Iterator[str]:
    if terms.limit == "none":
        yield _("Export has no hourly limit.")
        return
    share = spans.percent(terms.permitted_percent)
    if terms.limit == "installed":
        yield _("The hourly limit is the power of your generator.")
    elif terms.permitted_is_capped:
        yield _("The hourly limit is the permitted export power, at most %s of the contracted power.") % share
    else:
        yield (
            _(
                "The hourly limit is the permitted export power: %s of the contracted power, unless the "
                "site has its own figure."
            )
            % share
        )
    if terms.above_limit:
        yield _("Export above the limit: %s.") % price(terms.above_limit, rates)
    else:
        yield _("Export above the limit is not paid for.")


def _transmission(rates: Rates | None) -> str:
    return quoted(_("the transmission tariff"), (rates or {}).get(RateKind.TRANSMISSION))


def _zone(zone: Zone) -> str:
    name = {
        ZoneName.NIGHT: _("night zone"),
        ZoneName.DAY: _("day zone"),
        ZoneName.HALF_PEAK: _("half-peak zone"),
        ZoneName.PEAK: _("peak zone"),
    }[zone.name]
    hours = ", ".join(f"{start:02}:00–{end:02}:00" for start, end in zone.hours)
    return f"{name} ({hours}) ×{formats.NO_BREAK}{formats.number(zone.coefficient)}"
