import pytest

from billing.documents.models import Document
from billing.documents.wording import LINES, RATES, SUBJECTS, TITLES, ZONES, sum_in_words
from offers.pricing import Invoice, LineKind, RateKind
from offers.terms import ZoneName


@pytest.mark.parametrize(
    ("kopecks", "words"),
    [
        (0, "Нуль гривень 00 копійок"),
        (1, "Нуль гривень 01 копійка"),
        (100, "Одна гривня 00 копійок"),
        (202, "Дві гривні 02 копійки"),
        (505, "П’ять гривень 05 копійок"),
        (11_11, "Одинадцять гривень 11 копійок"),
        (21_21, "Двадцять одна гривня 21 копійка"),
        (112_14, "Сто дванадцять гривень 14 копійок"),
        (1_000_00, "Одна тисяча гривень 00 копійок"),
        (1_000_000_00, "Один мільйон гривень 00 копійок"),
        (2_002_002_99, "Два мільйони дві тисячі дві гривні 99 копійок"),
        (1_021_000_001_00, "Один мільярд двадцять один мільйон одна гривня 00 копійок"),
        (-3_50, "Мінус три гривні 50 копійок"),
    ],
)
def test_a_sum_is_written_in_words_that_agree_with_its_number(kopecks, words):
    assert sum_in_words(kopecks) == words


@pytest.mark.parametrize(
    ("words", "kinds"),
    [(TITLES, Document.Kind), (LINES, LineKind), (ZONES, ZoneName), (SUBJECTS, Invoice), (RATES, RateKind)],
)
def test_all_that_a_document_can_name_has_a_name(words, kinds):
    assert set(words) == set(kinds)
