"""The hourly annex to an act: each site's rates and hours, adding up to the act's lines."""

from django.utils import translation

from billing.documents import files, hourly, rendering
from billing.settlements.explaining import explain
from billing.settlements.models import Settlement


def pdf(settlement: Settlement) -> bytes:
    """Made on first need and stored with the act. Raises as `files.pdf` does."""
    return files.stored(settlement.act, files.Part.ANNEX, lambda: _render(settlement))


def _render(settlement: Settlement) -> bytes:
    act, explanation = settlement.content, explain(settlement)
    details = {site.eic: site for site in act.heading.sites}
    taken = [item for supplied in act.supplied for item in supplied.items]
    given = act.bought.items if act.bought else ()
    with translation.override(rendering.LANGUAGE):
        sections = [
            {
                "site": details[hours.eic],
                "hours": hours,
                "rates": explanation.rates[hours.eic],
                "taken": [item for item in taken if item.eic == hours.eic],
                "given": [item for item in given if item.eic == hours.eic],
                "table": hourly.table(hours),
            }
            for hours in explanation.sites
        ]
    context = {"sections": sections, "contract_items": [item for item in taken if not item.eic]}
    return rendering.render("documents/annex.html", files.context_of(settlement.act) | context)
