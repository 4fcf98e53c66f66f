"""Who is in the demo. Each customer is there to show something, as its comment says."""

from dataclasses import dataclass
from typing import Literal

from stdnum import iban as ibans
from stdnum.eu import eic as eics
from stdnum.ua import edrpou as edrpous
from stdnum.ua import rntrc

from offers.terms import ConsumerKind, Group

#: The source of every generated figure.
GENERATED = "згенеровано"

HOUSEHOLD_LOGIN = "household@example.com"
BUSINESS_LOGIN = "business@example.com"
STAFF_LOGIN = "staff@example.com"

Profile = Literal["home", "office", "shop", "plant"]


def edrpou(number: int) -> str:
    body = f"99{number:05}"
    return body + edrpous.calc_check_digit(body)


def rnokpp(number: int) -> str:
    """The first five digits are a birthday, here one in January 1900."""
    body = f"00001{number:04}"
    return body + rntrc.calc_check_digit(body)


def iban(number: int, *, ledger_account: str = "2600") -> str:
    """An account under a bank code that no bank has."""
    body = f"000001{ledger_account + format(number, '010'):0>19}"
    return f"UA{ibans.calc_check_digits(f'UA00{body}')}{body}"


SUPPLIER_CODE = edrpou(900)
OPERATOR_CODE = edrpou(901)
#: For an offer that serves only the real operators it lists. The tariffs are generated all the same.
LISTED_OPERATOR_CODE = "00131512"


@dataclass(frozen=True)
class Point:
    number: int
    profile: Profile
    contracted_kw: int
    #: What the site uses in an average month, from the grid and from its own panels.
    monthly_kwh: int
    solar_kw: int = 0
    export_kw: int | None = None
    zones: int = 1
    voltage_class: int = 2
    group: Group = Group.A
    dso: str = OPERATOR_CODE
    #: Its meter loses some hours of the last closed month, until another month has passed.
    has_gap: bool = False
    #: Every third month's declared volume is this many times the actual one.
    misdeclares: float = 1

    @property
    def eic(self) -> str:
        # For some bodies the check character would be a hyphen, which a code cannot end in.
        codes = (
            body + eics.calc_check_digit(body) for body in (f"62ZDEMO{n}{self.number:07}" for n in range(2))
        )
        return next(code for code in codes if eics.is_valid(code))


@dataclass(frozen=True)
class Customer:
    #: Contracts with one number belong to one consumer.
    number: int
    kind: ConsumerKind
    offer: str
    points: tuple[Point, ...]
    vat_payer: bool = False
    set_off: bool = True
    login: str = ""

    @property
    def account(self) -> str:
        return str(900_000 + self.points[0].number)


_HOME, _TRADER, _COMPANY = ConsumerKind.HOUSEHOLD, ConsumerKind.SOLE_TRADER, ConsumerKind.COMPANY

CUSTOMERS = (
    # Pays in winter and is paid in summer.
    Customer(1, _HOME, "mek-household", (Point(10, "home", 15, 620, 10, zones=2),), login=HOUSEHOLD_LOGIN),
    Customer(2, _HOME, "mek-household", (Point(20, "home", 30, 900, 30, zones=3),)),
    Customer(3, _HOME, "mek-household-capped", (Point(30, "home", 10, 380, 5),)),
    # Held in the last month.
    Customer(4, _HOME, "mek-household-capped", (Point(40, "home", 12, 450, 8, zones=2, has_gap=True),)),
    Customer(5, _HOME, "household", (Point(50, "home", 5, 210),)),
    Customer(6, _HOME, "household", (Point(60, "home", 16, 740, zones=3),)),
    # One consumer with two contracts. The first has three sites, and the last of them exports over its limit.
    Customer(
        7,
        _COMPANY,
        "vimk-8",
        (
            Point(70, "plant", 400, 96_000, 250, voltage_class=1),
            Point(71, "office", 60, 7_500, 30),
            Point(72, "shop", 80, 6_000, 80, export_kw=25),
        ),
        vat_payer=True,
        login=BUSINESS_LOGIN,
    ),
    # Its export is valued by the accuracy of its forecast, and at a mean price in the emergency.
    Customer(7, _COMPANY, "de-self", (Point(75, "office", 150, 14_000, 120),), True, login=BUSINESS_LOGIN),
    Customer(8, _TRADER, "vimk-8", (Point(80, "shop", 45, 4_200, 30),)),
    Customer(9, _COMPANY, "volyn-834", (Point(90, "plant", 120, 24_000, 100),), vat_payer=True),
    # No set-off: each side pays its whole sum.
    Customer(10, _TRADER, "volyn-834", (Point(100, "office", 40, 2_600, 35),), set_off=False),
    # The two pay compensation: one takes more than it declared, the other less.
    Customer(
        11,
        _COMPANY,
        "okko-4",
        (Point(110, "plant", 200, 42_000, group=Group.B, dso=LISTED_OPERATOR_CODE, misdeclares=0.8),),
        vat_payer=True,
    ),
    Customer(
        12,
        _TRADER,
        "okko-4",
        (Point(120, "shop", 30, 5_100, group=Group.B, dso=LISTED_OPERATOR_CODE, misdeclares=1.3),),
    ),
    Customer(13, _TRADER, "mek-small", (Point(130, "shop", 25, 2_900, 20),)),
    Customer(14, _COMPANY, "mek-100", (Point(140, "office", 90, 9_800, 70),)),
    Customer(15, _COMPANY, "mek-large", (Point(150, "plant", 1500, 310_000, 1200, voltage_class=1),), True),
    Customer(16, _COMPANY, "de-self", (Point(160, "shop", 70, 8_300, 60),)),
    Customer(17, _TRADER, "universal", (Point(170, "office", 12, 950),)),
)

POINTS = tuple(point for customer in CUSTOMERS for point in customer.points)
