"""Short help for terms, and the vocabulary's own faults in the reader's language."""

from django.utils.translation import gettext_lazy as _

_EMPTY_IS_ALL = _("With nothing chosen, all.")
_OF_NEXT_MONTH = _("Of the month after supply.")
_PER_SITE = _("For each site. Empty: no bound.")

#: By the class that declares the term.
HELP = {
    "Terms.code": _("Small Latin letters, digits and hyphens, such as night-owl. It never changes."),
    "Terms.source": _("Where the terms were taken from."),
    "Terms.export": _("Switched off, export is not bought."),
    "Terms.imbalance": _("For a month’s volume that is too far from the declared one."),
    "Terms.advance": _("The declared volume at (energy + the tariffs ticked) × uplift."),
    "Criteria.group": _EMPTY_IS_ALL,
    "Criteria.dsos": _EMPTY_IS_ALL,
    "Criteria.above_kw": _PER_SITE,
    "Criteria.up_to_kw": _PER_SITE,
    "Criteria.attachments": _("Beside those that every application needs."),
    "Supply.energy": _("Base × factor + addend. For a fixed price, fill in only the addend."),
    "Supply.margin": _("A line of its own on the invoice."),
    "Supply.zone_plans": _("One plan for meters of two zones, and one for those of three."),
    "Supply.non_household": _("Without VAT, for a month in which staff mark the site so."),
    "Formula.addend": _("May be negative."),
    "Price.floor": _("Where it crosses the ceiling, the floor wins."),
    "Zone.hours": _("Such as 23–7, or 8–11, 20–22."),
    "Export.price": _("Base × factor + addend, without VAT."),
    "Export.above_limit": _("Switched off, export above the limit is unpaid."),
    "Export.forecast_accuracy": _("Needs the hourly forecast."),
    "Export.withholding": _("Only for households."),
    "Imbalance.own_invoice_by_day": _("Of the month after supply. Empty: a line of the final invoice."),
    "Advance.months_back": _("Only for the purchase price for group “b”."),
    "Advance.uplift": _("1 adds nothing; 1.05 adds a twentieth."),
    "Payment.consumer": _("With both a day and a count of days, the earlier date applies."),
    "Payment.distribution": _("Switched off, its own invoice is due with the final one."),
    "Due.day": _OF_NEXT_MONTH,
    "Documents.made_by_day": _OF_NEXT_MONTH,
    "Documents.handed_by_day": _OF_NEXT_MONTH,
    "DayCutoff.at": _("Empty: the end of that day."),
    "Volumes.bound_percent": _("All changes together, from the volume first agreed."),
    "Late.daily_percent": _("Applies where it is less than the penalty by the NBU rate."),
    "Lifecycle.renewal_notice": _("The contract renews yearly unless notice comes this long before its end."),
    "Lifecycle.fallback": _("Empty: staff choose."),
    "Lifecycle.fines": _("Valued like an advance."),
}

#: By the vocabulary's message: the field to put it beside, from the part that raised it, and the words.
FAULTS = {
    "a zoned price needs supply.zone_plans": (
        "supply-zone_plans",
        _("A price is multiplied by the zone’s coefficient, so fill in a plan of zones."),
    ),
    "an offer cannot be its own fallback": ("lifecycle-fallback", _("Choose an offer other than this one.")),
    "export.forecast_accuracy needs volumes.forecast": (
        "export-forecast_accuracy",
        _("Switch on the hourly forecast too, where volumes are declared."),
    ),
    "payment.distribution needs supply.distribution = 'own_invoice'": (
        "payment-distribution",
        _("Distribution has its own term only when it has its own invoice."),
    ),
    "fines are valued like an advance, so lifecycle.fines needs advance": (
        "lifecycle-fines",
        _("Fines are valued like an advance, so switch on the advance payment."),
    ),
    "give day, working_days or both": (
        "day",
        _("Give a day of the month, a count of working days, or both."),
    ),
    "avoids_last_banking_day needs moves = 'back'": (
        "avoids_last_banking_day",
        _("This needs dates to move to the working day before."),
    ),
    "deemed_signed needs sign_within_working_days": (
        "sign_within_working_days",
        _("Silence counts as signing, so give the days to sign."),
    ),
    "above_kw must be less than up_to_kw": ("up_to_kw", _("The upper bound must be above the lower one.")),
    "a contract either renews (renewal_notice) or ends (ends_on)": (
        "ends_on",
        _("A contract either renews or ends. Clear this date, or switch off the notice not to renew."),
    ),
    "factor needs a base; a fixed price is an addend": (
        "factor",
        _("A factor needs a base. For a fixed price, leave 1 here and fill in the addend."),
    ),
    "each hour of the day must be in exactly one zone": (
        "",
        _("Each hour of the day must be in exactly one zone."),
    ),
    "two zones have one name": ("", _("Two zones have the same name.")),
    "two zone plans have the same number of zones": (
        "zone_plans",
        _("Two plans have the same number of zones."),
    ),
    "above_limit needs a limit": ("limit", _("A price above the limit needs a limit.")),
    "an advance cannot follow an hourly price": (
        "energy",
        _("An advance cannot follow the day-ahead price or the zones."),
    ),
}


def help_for(model: type, key: str) -> str:
    names = (f"{each.__name__}.{key}" for each in model.__mro__)
    return next((str(HELP[name]) for name in names if name in HELP), "")


def fault(message: str) -> tuple[str, str]:
    """The field and the words for a message of the vocabulary. One with no words is passed on as it is."""
    key, words = FAULTS.get(message, ("", message))
    return key, str(words)
