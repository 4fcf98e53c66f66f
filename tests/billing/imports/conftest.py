import io

import pytest

from billing.imports import import_file
from billing.tables.problems import BadFileError


@pytest.fixture
def load(db, english):
    def run(kind, *lines, **options):
        return import_file(
            kind=kind, name="file.csv", stream=io.BytesIO("\n".join(lines).encode()), **options
        )

    return run


@pytest.fixture
def refusal(load):
    def run(kind, *lines, **options):
        with pytest.raises(BadFileError) as raised:
            load(kind, *lines, **options)
        return str(raised.value)

    return run
