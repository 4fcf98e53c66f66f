"""Safe reading of XML, and the names that XML signatures give to algorithms."""

import base64
from datetime import UTC, datetime

from lxml import etree

from billing.signatures import limits
from billing.signatures.algorithms import Family, Hash, Scheme, UnsupportedAlgorithmError
from billing.signatures.results import MalformedError, Reason

Node = etree._Element

_W3 = "http://www.w3.org"
_EXCLUSIVE = f"{_W3}/2001/10/xml-exc-c14n#"
_INCLUSIVE = (f"{_W3}/TR/2001/REC-xml-c14n-20010315", f"{_W3}/2006/12/xml-c14n11")
NAMESPACES = {
    "ds": f"{_W3}/2000/09/xmldsig#",
    "ec": _EXCLUSIVE,
    "xades": "http://uri.etsi.org/01903/v1.3.2#",
    "asic": "http://uri.etsi.org/02918/v1.2.1#",
}
# Tools put the same fragment after different W3C addresses, so only the fragment is compared.
_HASHES = {
    "gost34311": Hash.GOST,
    "dstu7564-256": Hash.KUPYNA_256,
    "dstu7564-384": Hash.KUPYNA_384,
    "dstu7564-512": Hash.KUPYNA_512,
    "sha256": Hash.SHA256,
    "sha384": Hash.SHA384,
    "sha512": Hash.SHA512,
}
_FAMILIES = {"dstu4145": Family.DSTU, "ecdsa": Family.ECDSA, "rsa": Family.RSA}


def parse(data: bytes) -> Node:
    limits.require_at_most(len(data), limits.MAX_XML_BYTES, Reason.TOO_LARGE)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise MalformedError(Reason.DAMAGED) from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise MalformedError(Reason.FORBIDDEN_CONSTRUCT)
    if root.xpath("/*" * (limits.MAX_NESTING + 1)):
        raise MalformedError(Reason.TOO_DEEP)
    limits.require_at_most(sum(1 for _ in root.iter()), limits.MAX_ELEMENTS)
    return root


def every(node: Node, path: str) -> list[Node]:
    return node.findall(path, NAMESPACES)


def only(node: Node, path: str) -> Node:
    """Raises `ValueError` if there is none, or a second that another reader might take instead."""
    (found,) = every(node, path)
    return found


def decoded(node: Node) -> bytes:
    return base64.b64decode("".join(str(node.xpath("string()")).split()), validate=True)


def instant(node: Node) -> datetime | None:
    """None for a time without a zone."""
    value = datetime.fromisoformat((node.text or "").strip())
    return value.astimezone(UTC) if value.tzinfo else None


def _fragment(method: Node) -> str:
    return method.get("Algorithm", "").rpartition("#")[2]


def digest_in(node: Node) -> tuple[Hash, bytes]:
    kind = _HASHES.get(_fragment(only(node, "ds:DigestMethod")))
    if kind is None:
        raise UnsupportedAlgorithmError
    return kind, decoded(only(node, "ds:DigestValue"))


def scheme_named(method: Node) -> Scheme:
    family, _, kind = _fragment(method).partition("-")
    if family not in _FAMILIES or kind not in _HASHES:
        raise UnsupportedAlgorithmError
    return Scheme(_FAMILIES[family], _HASHES[kind])


def canonical(node: Node, method: Node | None) -> bytes:
    algorithm = _INCLUSIVE[0] if method is None else method.get("Algorithm", "").removesuffix("WithComments")
    if algorithm != _EXCLUSIVE and algorithm.removesuffix("#") not in _INCLUSIVE:
        raise UnsupportedAlgorithmError
    lists = [] if method is None else every(method, "ec:InclusiveNamespaces")
    try:
        # Left in its tree, an element under a default namespace gets stray xmlns="" from lxml.
        return etree.tostring(
            etree.fromstring(etree.tostring(node, with_tail=False)),
            method="c14n",
            exclusive=algorithm == _EXCLUSIVE,
            inclusive_ns_prefixes=[prefix for each in lists for prefix in each.get("PrefixList", "").split()],
        )
    except etree.LxmlError as error:
        raise MalformedError(Reason.DAMAGED) from error
