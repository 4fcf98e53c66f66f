"""Compares the messages in the source with `locale/uk/*.po`.

`python -m tests.translations [PATH…]` prints what is untranslated, as entries to paste and fill in.
"""

import ast
import re
import sys
from collections import defaultdict
from pathlib import Path

import polib
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
SOURCES = [ROOT / "billing", ROOT / "portal", ROOT / "templates"]

# The positions of the context, the message and the plural among each function's arguments.
_POSITIONS = {
    "_": (None, 0, None),
    "gettext": (None, 0, None),
    "gettext_noop": (None, 0, None),
    "ngettext": (None, 0, 1),
    "pgettext": (0, 1, None),
    "npgettext": (0, 1, 2),
}
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(?:n?p?gettext|_)\({_STRING}(?:, {_STRING})*(?:, ?count)?\)")


def _calls(code):
    for node in ast.walk(ast.parse(code)):
        name = isinstance(node, ast.Call) and getattr(node.func, "id", "").removesuffix("_lazy")
        if name in _POSITIONS and node.args and isinstance(node.args[0], ast.Constant):
            yield tuple(None if at is None else node.args[at].value for at in _POSITIONS[name])


def messages(paths=SOURCES):
    """Each (context, message, plural) in the source, with the first file that has it."""
    found = {}
    for path in sorted(file for each in paths for file in ([each] if each.is_file() else each.rglob("*"))):
        if path.suffix == ".py" and "migrations" not in path.parts:
            code = path.read_text(encoding="utf-8")
        elif path.suffix in (".html", ".txt", ".svg"):
            code = "\n".join(_TEMPLATE_CALL.findall(templatize(path.read_text(encoding="utf-8"), str(path))))
        else:
            continue
        for message in _calls(code):
            found.setdefault(message, path)
    return found


def entries():
    """The catalogue's entries, by (context, message, plural). A list longer than one is a twin."""
    found = defaultdict(list)
    for path in sorted(ROOT.glob("locale/uk/*.po")):
        for entry in polib.pofile(str(path)):
            found[entry.msgctxt, entry.msgid, entry.msgid_plural or None].append((path.name, entry))
    return found


def untranslated(paths=SOURCES):
    translated = {key for key, found in entries().items() if found[0][1].translated()}
    return [message for message in messages(paths) if message not in translated]


if __name__ == "__main__":
    for context, message, plural in untranslated([Path(path).resolve() for path in sys.argv[1:]] or SOURCES):
        forms = {"msgid_plural": plural, "msgstr_plural": dict.fromkeys(range(3), "")} if plural else {}
        print(polib.POEntry(msgctxt=context, msgid=message, **forms).__unicode__(wrapwidth=0))
