"""An invoice's PDF, beside WeasyPrint's plain call on the same page, style sheet and fonts."""

from pathlib import Path
from statistics import median

from tests.benchmarks.calculator import MONTH
from tests.benchmarks.figures import Figure, cpu_seconds, installation

ROUNDS = 30


def measure():
    with installation():
        from django.template.loader import render_to_string
        from weasyprint import HTML

        from billing.documents import files, rendering, typesetter
        from billing.documents.models import Document
        from tests.benchmarks import world

        world.populate(8)
        world.close(MONTH, 8)
        context = files.context_of(Document.objects.filter(kind="invoice").first())
        style = render_to_string("documents/style.css")
        for url, path in typesetter.FONTS.items():
            style = style.replace(url, Path(path).as_uri())
        html = render_to_string("documents/invoice.html", context)
        page = html.replace("</head>", f"<style>{style}</style></head>")

        def ours():
            return rendering.render("documents/invoice.html", context)

        def from_html():
            return typesetter.typeset(html)

        def plain():
            return HTML(string=page).write_pdf()

        size = len(ours())
        assert abs(len(plain()) - size) < size / 2
        rounds = [[cpu_seconds(work) for work in (ours, from_html, plain)] for _ in range(ROUNDS)]
        mine, typeset, theirs = (median(times) * 1000 for times in zip(*rounds, strict=True))
    return [
        Figure("invoice PDF, from the same HTML", typeset, "ms", theirs, "plain write_pdf", most=1 / 1.5),
        Figure("invoice PDF, with its template and QR code", mine, "ms", theirs, "plain write_pdf"),
        Figure("invoice PDF, size", size / 1000, "kB", most=60),
    ]
