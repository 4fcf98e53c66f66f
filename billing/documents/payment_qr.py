"""The National Bank's payment QR code, format 002: a link that a bank's app opens as a filled-in transfer."""

import unicodedata
from base64 import urlsafe_b64encode
from collections.abc import Iterable
from typing import NamedTuple

import segno

PREFIX = "https://bank.gov.ua/qr/"
LONGEST_PAYEE = 38
LONGEST_PURPOSE = 140
MODULE_MM = 0.5

_ENCODING = "cp1251"
#: To a module's side in print, so that it stays sharp in a viewer that smooths pictures.
_DOTS = 4
#: The diameter of the central disc in modules, by the versions that the format allows.
_DISCS = {10: 17, 11: 19, 12: 19, 13: 21, 14: 23, 15: 23}
#: ₴ as strokes about the origin, within a circle 100 across, so that it needs no font.
_HRYVNIA = "M-22-32C-12-46 22-46 22-26C22-6-22 6-22 26C-22 46 12 46 22 32M-33-8H33M-33 8H33"
_STAND_INS = str.maketrans({"ʼ": "'", "₴": "грн", "\u2212": "-", "\u2010": "-", "\u2011": "-"})
#: How the clauses of a purpose start by which a payment finds its contract.
_REFERENCES = ("рахунок ", "о/р ")


class Transfer(NamedTuple):
    payee: str
    #: The payee's ЄДРПОУ.
    code: str
    iban: str
    #: Kopecks.
    amount: int
    purpose: str

    @property
    def link(self) -> str:
        hryvnias, kopecks = divmod(self.amount, 100)
        amount = f"UAH{hryvnias}.{kopecks:02}" if kopecks else f"UAH{hryvnias}"
        payee, purpose = _plain(self.payee)[:LONGEST_PAYEE].rstrip(), _shortened(_plain(self.purpose))
        return encode(
            ["BCD", "002", "2", "UCT", "", payee, self.iban, amount, self.code, "", "", purpose, ""]
        )


def encode(fields: Iterable[str], prefix: str = PREFIX) -> str:
    return prefix + urlsafe_b64encode("\n".join(fields).encode(_ENCODING)).decode().rstrip("=")


def symbol(link: str) -> segno.QRCode:
    code = segno.make_qr(link, error="M", boost_error=False)
    if int(code.version) in _DISCS:
        return code
    return segno.make_qr(link, error="M", boost_error=False, version=min(_DISCS))


def svg(link: str) -> str:
    """Black on white with its quiet zone."""
    code = symbol(link)
    drawn = code.svg_inline(scale=MODULE_MM, unit="mm", light="#fff", svgclass=None, lineclass=None)
    return f"{drawn.removesuffix('</svg>')}{_emblem(code)}</svg>"


def svg_for_print(link: str) -> str:
    """As `svg`, with the modules as a picture: WeasyPrint is slow to draw a thousand strokes."""
    code = symbol(link)
    side = code.symbol_size()[0] * MODULE_MM
    return (
        f'<svg width="{side}mm" height="{side}mm" viewBox="0 0 {side} {side}">'
        f'<image width="{side}" height="{side}" image-rendering="pixelated" '
        f'href="{code.png_data_uri(scale=_DOTS, compresslevel=1)}"/>{_emblem(code)}</svg>'
    )


def _emblem(code: segno.QRCode) -> str:
    centre, disc = code.symbol_size()[0] / 2, _DISCS[int(code.version)]
    return (
        f'<g transform="scale({MODULE_MM}) translate({centre} {centre})">'
        f'<circle r="{disc / 2}" fill="#fff"/><path transform="scale({(disc - 4) / 100})" d="{_HRYVNIA}" '
        'fill="none" stroke="#000" stroke-width="8"/></g>'
    )


def _plain(text: str) -> str:
    """One line in cp1251. A letter that it lacks loses its accents, and anything else becomes a space."""
    letters = []
    for letter in unicodedata.normalize("NFC", text).translate(_STAND_INS):
        forms = (letter, unicodedata.normalize("NFKD", letter)) if letter.isprintable() else ()
        kept = (form.encode(_ENCODING, "ignore").decode(_ENCODING) for form in forms)
        letters.append(next(filter(None, kept), " "))
    return " ".join("".join(letters).split())


def _shortened(purpose: str) -> str:
    """Cuts clause after clause from the first, sparing the invoice's number and the account."""
    clauses = purpose.split(", ")
    for position, clause in enumerate(clauses):
        excess = len(", ".join(filter(None, clauses))) - LONGEST_PURPOSE
        if excess > 0 and not clause.startswith(_REFERENCES):
            clauses[position] = clause[:-excess].rstrip()
    return ", ".join(filter(None, clauses))[:LONGEST_PURPOSE]
