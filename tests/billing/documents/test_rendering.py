import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from django.template.loader import get_template
from PIL import Image
from weasyprint import HTML

from billing.documents import files, typesetter
from billing.documents.rendering import RendererMissingError, render
from tests import builders, pdfs


def fonts_of(data):
    return {
        font["/BaseFont"].split("+")[1]
        for font in _resources(data)["/Font"].values()
        for font in [font.get_object()]
    }


def _resources(data):
    return pdfs.read(data).pages[0]["/Resources"]


def test_nothing_but_the_fonts_is_loaded(tmp_path):
    Image.new("RGB", (4, 4)).save(picture := tmp_path / "picture.png")
    (sheet := tmp_path / "sheet.css").write_text("p::after { content: 'loaded' }")

    data = typesetter.typeset(
        f'<link rel="stylesheet" href="{sheet.as_uri()}"><p>Текст</p><img src="{picture.as_uri()}">'
    )

    assert "loaded" not in pdfs.text(data)
    assert not pdfs.read(data).pages[0].images


def test_every_tag_in_the_documents_has_its_default_style():
    folder = Path(get_template("documents/defaults.css").origin.name).parent
    used = {tag for path in folder.rglob("*.html") for tag in re.findall(r"<([a-z]\w*)", path.read_text())}
    styled = re.findall(r"(\w+)(?:, | \{|::)", (folder / "defaults.css").read_text())

    assert used - set(styled) == {"b", "span", "meta", "title"}


@pytest.mark.django_db
def test_a_document_is_the_same_as_on_weasyprints_own_defaults(monkeypatch):
    contract = builders.contract("vimk-8")
    builders.settled(contract)

    def printed():
        documents = contract.documents.order_by("pk")
        return [render(f"documents/{each.content.type}.html", files.context_of(each)) for each in documents]

    ours = printed()
    monkeypatch.setattr(typesetter, "_Page", HTML)

    assert len(ours) == 2
    assert printed() == ours


def test_the_fonts_come_back_after_temporary_files_are_cleared():
    before = typesetter.typeset("<p>Ґанок <b>їжака</b></p>")
    shutil.rmtree(typesetter._style()[1]._folder)

    assert typesetter.typeset("<p>Ґанок <b>їжака</b></p>") == before
    assert fonts_of(before) == {"Document", "Document-Bold"}


def test_threads_each_get_their_own_document():
    with ThreadPoolExecutor(4) as pool:
        made = list(pool.map(typesetter.typeset, [f"<p>Лист {number}</p>" for number in range(4)]))

    assert [pdfs.text(data)[:6] for data in made] == ["Лист 0", "Лист 1", "Лист 2", "Лист 3"]


def test_without_pango_the_error_gives_the_line_to_type(monkeypatch, tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango-1.0-0')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint")
    monkeypatch.delitem(sys.modules, "billing.documents.typesetter")

    with pytest.raises(RendererMissingError, match=r"sudo apt-get install libpango-1\.0-0"):
        render("documents/invoice.html", {})


def test_weasyprint_is_not_imported_until_a_pdf_is_made(request):
    script = (
        "import sys, django; django.setup(); import billing.settlements.annex; "
        "sys.exit('weasyprint' in sys.modules)"
    )

    subprocess.run([sys.executable, "-c", script], cwd=request.config.rootpath, check=True)
