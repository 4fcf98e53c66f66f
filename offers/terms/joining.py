"""Terms that say who may join, and how the contract starts, renews and ends."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from offers.terms.base import Code, ConsumerKind, DayOfMonth, Days, Group, Term

Kilowatts = Annotated[Decimal, Field(ge=0, le=10_000_000, decimal_places=3)]


class Statement(StrEnum):
    """A criterion that the applicant confirms, since no stored figure shows it."""

    OWNS_OR_USES_SITE = "owns_or_uses_site"
    HOUSEHOLD_USE = "household_use"
    GENERATION_IS_NOT_A_TRADE = "generation_is_not_a_trade"
    GENERATION_IS_METERED = "generation_is_metered"
    REMOTE_READING_CONTRACT = "remote_reading_contract"
    DISTRIBUTION_CONTRACT = "distribution_contract"
    METERING_CONTRACT = "metering_contract"
    METERING_MEETS_CODE = "metering_meets_code"
    CONNECTED_LAWFULLY = "connected_lawfully"
    NOT_DISCONNECTED = "not_disconnected"
    NO_OVERDUE_DEBT = "no_overdue_debt"
    UNIVERSAL_SERVICE_RIGHT = "universal_service_right"
    ACTIVE_BUSINESS = "active_business"


class Attachment(StrEnum):
    IDENTITY = "identity"
    AUTHORITY = "authority"
    SITE_TITLE = "site_title"
    METERING_PASSPORT = "metering_passport"
    BANK_CERTIFICATE = "bank_certificate"


class Criteria(Term):
    """Who may choose the offer. Figures apply to each site."""

    kinds: tuple[ConsumerKind, ...] = Field(default=tuple(ConsumerKind), min_length=1)
    group: Group | None = None
    above_kw: Kilowatts | None = None
    up_to_kw: Kilowatts | None = None
    #: What a consumer must have to export with.
    needs: Literal["nothing", "generator", "generator_or_storage"] = "nothing"
    generator_within_contracted: bool = False
    storage_allowed: bool = True
    green_tariff_allowed: bool = True
    protected_allowed: bool = True
    #: ЄДРПОУ codes of the system operators served. Empty: all.
    dsos: tuple[Annotated[str, Field(pattern=r"^\d{8}$")], ...] = ()
    statements: tuple[Statement, ...] = ()
    #: Asked for beside the papers that every application needs.
    attachments: tuple[Attachment, ...] = ()

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.above_kw is not None and self.up_to_kw is not None and self.above_kw >= self.up_to_kw:
            raise ValueError("above_kw must be less than up_to_kw")
        return self


class Notice(Term):
    """A length of time before a date."""

    months: Annotated[int, Field(ge=0, le=12)] = 0
    days: Days = 0


class Lifecycle(Term):
    starts: Literal["signing", "acceptance", "day_after_receipt", "as_applied"]
    #: Silence for this long accepts an application.
    deemed_accepted_working_days: Days | None = None
    #: Of the month before supply, for a site with no supplier.
    apply_by_day: DayOfMonth | None = None
    switch_days_ahead: Days = 0
    switch_from_later_month: bool = False
    failed_switch_ends_contract: bool = False
    #: The contract renews each year unless notice comes this long before 31 December.
    renewal_notice: Notice | None = None
    ends_on: date | None = None
    #: The supply period extends a month at a time unless a new offer comes this long before its end.
    extension_notice_working_days: Days | None = None
    leaving_days: Days = 21
    #: With remote reading or agreed readings.
    quick_leaving_days: Days | None = None
    final_payment_days_before_end: Days | None = None
    new_terms_days: Days = 20
    requisites_within_days: Days | None = None
    reselect_within_working_days: Days | None = None
    #: Where the contract goes when active status is lost. Absent: staff choose.
    fallback: Code | None = None
    fines: tuple[Literal["late_notice", "failed_switch"], ...] = ()
    damages: bool = False

    @model_validator(mode="after")
    def _renews_or_ends(self) -> Self:
        if self.renewal_notice and self.ends_on:
            raise ValueError("a contract either renews (renewal_notice) or ends (ends_on)")
        return self
