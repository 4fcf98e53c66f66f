"""Reading PDFs in tests."""

from io import BytesIO

from pypdf import PdfReader


def read(data):
    return PdfReader(BytesIO(data))


def pages(data):
    """Each page's text, with every run of white space as one plain space."""
    return [" ".join(page.extract_text().split()) for page in read(data).pages]


def text(data):
    return " ".join(pages(data))
