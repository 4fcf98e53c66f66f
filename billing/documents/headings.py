"""The parties, contract and sites as they stand now, in the form that a document freezes."""

from collections.abc import Iterable
from datetime import date

from billing.contracts import queries as contracts
from billing.contracts.models import Contract, OfferVersion, Site, SystemOperator
from billing.documents.content import ConsumerDetails, ContractDetails, Heading, SiteDetails, SupplierDetails


class Headings:
    """Reads the supplier and the system operators once, for any number of documents."""

    def __init__(self) -> None:
        self.supplier = SupplierDetails.model_validate(contracts.supplier(), from_attributes=True)
        self._operators = SystemOperator.objects.in_bulk(field_name="code")

    def of(self, contract: Contract, version: OfferVersion, sites: Iterable[Site], *, on: date) -> Heading:
        consumer, lifecycle = contract.consumer, version.terms.lifecycle
        renewal = lifecycle.renewal_notice if contract.ends_on is None else None
        return Heading(
            supplier=self.supplier,
            consumer=ConsumerDetails(
                name=consumer.name,
                kind=consumer.kind,
                tax_id=consumer.tax_id,
                passport=consumer.passport,
                vat_payer=consumer.vat_payer,
                address=consumer.address,
                signer_position=consumer.signer_position,
                signer_name=consumer.signer_name,
                payout_iban=contract.payout_iban,
            ),
            contract=ContractDetails(
                account=contract.account,
                starts_on=contract.starts_on,
                term_ends_on=contracts.term_end(contract, lifecycle, on=on),
                renewal_notice_months=renewal.months if renewal else 0,
                renewal_notice_days=renewal.days if renewal else 0,
                leaving_days=lifecycle.leaving_days,
                quick_leaving_days=lifecycle.quick_leaving_days,
                offer_name=version.terms.name.uk,
                offer_version=version.version,
            ),
            sites=tuple(map(self._site, sites)),
        )

    def _site(self, site: Site) -> SiteDetails:
        operator = self._operators.get(site.dso)
        return SiteDetails(
            eic=site.eic,
            address=site.address,
            dso=site.dso,
            dso_name=operator.name if operator else "",
            fault_phone=operator.fault_phone if operator else "",
            voltage_class=site.voltage_class,
        )
