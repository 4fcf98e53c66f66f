import pytest

from billing.documents.content.base import ConsumerDetails
from billing.signing.models import Signer
from billing.signing.parties import consumer_problem

PERSON, OTHER = "3000000072", "3000000001"
COMPANY = {"kind": "company", "tax_id": "00123456"}
TRADER = {"kind": "sole_trader", "tax_id": PERSON}
NO_NUMBER = {"kind": "household", "passport": "АВ123456"}


@pytest.mark.parametrize(
    ("party", "signers", "problem"),
    [
        (COMPANY, [{"edrpou": "123456", "rnokpp": OTHER}], None),
        (COMPANY, [{"edrpou": "00123456"}], "seal_only"),
        (COMPANY, [{"edrpou": "00123456"}, {"edrpou": "00123456", "rnokpp": OTHER}], None),
        (COMPANY, [{"edrpou": "00123456"}, {"rnokpp": OTHER}], "seal_only"),
        (COMPANY, [{"rnokpp": "00123456"}], "other_person"),
        (TRADER, [{"rnokpp": PERSON}], None),
        (TRADER, [{"rnokpp": PERSON, "edrpou": PERSON}], None),
        (TRADER, [{"rnokpp": OTHER, "edrpou": PERSON}], "other_person"),
        (TRADER, [{"edrpou": PERSON}], "seal_only"),
        (NO_NUMBER, [{"rnokpp": "AB 123456"}], None),
        (NO_NUMBER, [{"rnokpp": PERSON}], "other_person"),
        (NO_NUMBER, [{}], "other_person"),
        ({"kind": "company"}, [{"rnokpp": PERSON}], "other_person"),
        ({"kind": "household"}, [{}], "other_person"),
    ],
)
def test_only_the_consumers_own_code_signs_without_staff(party, signers, problem):
    named = [Signer(name="Підписант (приклад)", **each) for each in signers]
    assert consumer_problem(named, ConsumerDetails(name="Споживач (приклад)", **party)) == problem
