"""Whether a later revision of a PDF shows the same document as an earlier one.

pyHanko's own comparison starts from a signed revision. It cannot judge the step from an unsigned PDF, which
has no form, so the two trees of objects are compared here.
"""

from typing import Any

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.reader import PdfFileReader

from billing.signatures import limits

#: Signing may change these in the catalogue. None is drawn on a page, apart from the form, which is checked.
_CATALOGUE_KEYS = {"/AcroForm", "/DSS", "/Extensions", "/Metadata", "/Perms", "/Version"}
_FORM_KEYS = {"/Fields", "/SigFlags", "/DA", "/DR", "/Q", "/NeedAppearances"}
_FILLED_KEYS = {"/V", "/AP", "/AS", "/F", "/Ff"}
_ACTION_KEYS = {"/A", "/AA"}
#: Visible signatures hide what is under them, so together they may take this share of a page at most.
_MAX_STAMP_SHARE = 0.25
_MAX_FIELDS = 1000


def entry(dictionary: Any, key: str) -> Any:
    return dictionary[key] if isinstance(dictionary, dict) and key in dictionary else None


def items(dictionary: Any, key: str) -> list[Any]:
    return [item.get_object() for item in _raw_items(dictionary, key)]


def _raw_items(dictionary: Any, key: str) -> list[Any]:
    array = entry(dictionary, key)
    return [] if array is None else list(list.__iter__(array))


def is_document_stamp(value: Any) -> bool:
    return entry(value, "/SubFilter") == "/ETSI.RFC3161"


def _is_signed_field(field: Any) -> bool:
    return entry(field, "/FT") == "/Sig" and isinstance(entry(field, "/V"), dict)


def signature_fields(reader: PdfFileReader) -> list[Any]:
    fields = items(entry(reader.root, "/AcroForm"), "/Fields")
    for field in fields:
        fields.extend(items(field, "/Kids"))
        limits.require_at_most(len(fields), _MAX_FIELDS)
    return [field for field in fields if _is_signed_field(field)]


def only_signatures_added(before: PdfFileReader, after: PdfFileReader) -> bool:
    return _Comparison(before, after).holds()


def _area(box: list[Any]) -> float:
    left, bottom, right, top = map(float, box)
    return abs((right - left) * (top - bottom))


def _page_area(page: Any) -> float:
    for _ in range(limits.MAX_NESTING):
        if box := items(page, "/MediaBox"):
            return _area(box)
        page = entry(page, "/Parent")
    return 0


class _Comparison:
    def __init__(self, before: PdfFileReader, after: PdfFileReader) -> None:
        self.before, self.after = before.root, after.root
        earlier = {field.container_ref.idnum for field in signature_fields(before)}
        self.new_fields = [
            field for field in signature_fields(after) if field.container_ref.idnum not in earlier
        ]
        self.pending: list[tuple[Any, Any]] = []
        self.seen = {before.root_ref.idnum}
        self.same_root = before.root_ref.idnum == after.root_ref.idnum

    def holds(self) -> bool:
        old_form, new_form = entry(self.before, "/AcroForm") or {}, entry(self.after, "/AcroForm") or {}
        if not (
            self.same_root
            and self._same_entries(self.before, self.after, _CATALOGUE_KEYS)
            and self._same_entries(old_form, new_form, _FORM_KEYS)
            and all(self._is_new_signature(field) for field in self._added(old_form, new_form, "/Fields"))
        ):
            return False
        count = 0
        while self.pending:
            count += 1
            limits.require_at_most(count, 5 * limits.MAX_ELEMENTS)
            if not self._same(*self.pending.pop()):
                return False
        return True

    def _same(self, old: Any, new: Any) -> bool:
        """Compares one level, and leaves what is inside in `pending`."""
        if isinstance(old, generic.IndirectObject):
            if not isinstance(new, generic.IndirectObject):
                return False
            if (old.idnum, old.generation) != (new.idnum, new.generation):
                return False
            if old.idnum not in self.seen:
                self.seen.add(old.idnum)
                self.pending.append((old.get_object(), new.get_object()))
            return True
        if isinstance(old, dict):
            return isinstance(new, dict) and self._same_dictionary(old, new)
        if isinstance(old, list):
            if not isinstance(new, list) or len(old) != len(new):
                return False
            self.pending.extend(zip(list.__iter__(old), list.__iter__(new), strict=True))
            return True
        return bool(old == new)

    def _same_dictionary(self, old: Any, new: Any) -> bool:
        if getattr(old, "encoded_data", None) != getattr(new, "encoded_data", None):
            return False
        if entry(old, "/Type") == "/Page":
            widgets = self._added(old, new, "/Annots")
            return (
                self._same_entries(old, new, {"/Annots"})
                and all(self._shows_new_signature(widget) for widget in widgets)
                and sum(_area(items(each, "/Rect")) for each in widgets) <= _MAX_STAMP_SHARE * _page_area(new)
            )
        if "/V" not in old and self._is_new_signature(new):
            return not is_document_stamp(new["/V"]) and self._same_entries(old, new, _FILLED_KEYS)
        return self._same_entries(old, new, set())

    def _same_entries(self, old: Any, new: Any, apart_from: set[str]) -> bool:
        keys = set(old) - apart_from
        if keys != set(new) - apart_from:
            return False
        self.pending.extend((old.raw_get(key), new.raw_get(key)) for key in keys)
        return True

    def _added(self, old: Any, new: Any, key: str) -> list[Any]:
        """What was appended to an array. Its start is left to be compared with what was there."""
        kept, now = _raw_items(old, key), _raw_items(new, key)
        self.pending.append((kept, now[: len(kept)]))
        return [item.get_object() for item in now[len(kept) :]]

    def _is_new_signature(self, field: Any) -> bool:
        return any(field is each for each in self.new_fields) and not _ACTION_KEYS & set(field)

    def _shows_new_signature(self, widget: Any) -> bool:
        field = widget if entry(widget, "/FT") else entry(widget, "/Parent")
        if entry(widget, "/Subtype") != "/Widget" or _ACTION_KEYS & set(widget):
            return False
        if not self._is_new_signature(field):
            return False
        # Nobody answers for a document time-stamp, so it may draw nothing.
        return not (is_document_stamp(field["/V"]) and _area(items(widget, "/Rect")))
