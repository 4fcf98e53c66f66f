from billing.lifecycle import operations
from offers import catalogue
from offers.terms import Terms


def at(day):
    """The arguments that every operation takes."""
    return {"on": day, "author": None}


def stricter(code):
    """A catalogue offer that asks for 30 days' notice of leaving."""
    terms = catalogue.load()[code].model_dump()
    terms["lifecycle"]["leaving_days"] = 30
    return Terms.model_validate(terms)


def statements(code):
    return [each.value for each in catalogue.load()[code].criteria.statements]


def ask_for(contract, code, starts_on, on, **options):
    options.setdefault("confirmed", statements(code))
    return operations.request_offer(contract, code=code, starts_on=starts_on, **options, **at(on))


def happened(contract, kind):
    return sorted(contract.events.filter(kind=kind).values_list("effective_on", flat=True))
