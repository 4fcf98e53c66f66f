import json
import shutil
import subprocess
from base64 import urlsafe_b64decode
from io import BytesIO

import pytest
import zxingcpp
from PIL import Image

from billing.documents import files, payment_qr
from billing.documents.payment_qr import PREFIX, Transfer
from tests import builders, money_builders, pdfs

IBAN = builders.SUPPLIER["energy_iban"]
SHORT = Transfer("ТОВ «Ї»", "99000005", IBAN, 50, "о/р 1")


def fields(link):
    return urlsafe_b64decode(link.removeprefix(PREFIX) + "==").decode("cp1251").split("\n")


@pytest.mark.shared
def test_the_official_examples_are_joined_and_encoded_exactly(shared):
    vectors = json.loads((shared / "data/vectors/nbu-qr.json").read_text())
    for vector in vectors:
        prefix = vector["url"].rpartition("/")[0] + "/"
        assert payment_qr.encode(vector["split_on_lf"], prefix) == vector["url"]
    payee, iban, _, code, _, _, purpose, _ = vectors[0]["split_on_lf"][5:]
    assert Transfer(payee, code, iban, 103_428, purpose).link == vectors[0]["url"]


def test_a_transfer_is_thirteen_fields_with_no_needless_kopecks():
    assert SHORT.link.startswith("https://bank.gov.ua/qr/QkNECjAwMgoyClVDVAoK0s7CIKuvuwpVQTg1")
    assert "|".join(fields(SHORT.link)) == f"BCD|002|2|UCT||ТОВ «Ї»|{IBAN}|UAH0.50|99000005|||о/р 1|"
    assert fields(SHORT._replace(amount=300).link)[7] == "UAH3"


def test_what_the_encoding_lacks_is_replaced_and_no_line_break_adds_a_field():
    transfer = SHORT._replace(payee="Мʼята\nCafé\u00a0☀ і\u0308", purpose="5 ₴\r\nза 1\u22122")
    assert fields(transfer.link)[5::6] == ["М'ята Cafe ї", "5 грн за 1-2"]


def test_long_texts_are_cut_but_the_invoice_and_the_account_survive():
    tail = ", рахунок R-2026-000001, о/р 100001, у т. ч. ПДВ 1,00 грн"
    longest = Transfer("Я" * 300, "9900000500", IBAN, 99_999_999_999, "Ю" * 300 + tail)
    assert fields(longest.link)[5::6] == ["Я" * 38, "Ю" * (140 - len(tail)) + tail]
    assert [payment_qr.symbol(each.link).designator for each in (SHORT, longest)] == ["10-M", "14-M"]


@pytest.mark.django_db
@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="pdftoppm is not installed")
def test_the_code_on_a_printed_invoice_gives_the_account_the_sum_and_the_purpose():
    contract = money_builders.late_payer(builders.contract(account="100001"))
    for number, iban, amount, purpose in [
        (
            "R-2026-000002",
            IBAN,
            "UAH11693.68",
            "За електроенергію за 04.2026, рахунок R-2026-000002, о/р 100001, у т. ч. ПДВ 20% 1948,95 грн",
        ),
        (
            "RS-2026-000001",
            builders.SUPPLIER["current_iban"],
            "UAH31.36",
            "Пеня та інші нарахування, рахунок RS-2026-000001, о/р 100001, без ПДВ",
        ),
    ]:
        data = files.pdf(contract.documents.get(number=number))
        command = [shutil.which("pdftoppm"), "-gray", "-r", "150"]
        picture = subprocess.run(command, input=data, capture_output=True, check=True).stdout

        [code] = zxingcpp.read_barcodes(Image.open(BytesIO(picture)))

        assert [fields(code.text)[index] for index in (6, 7, 11)] == [iban, amount, purpose]
        assert len(pdfs.pages(data)) == 1
        assert len(data) < 60_000
