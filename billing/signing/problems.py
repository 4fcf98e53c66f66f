"""Why a file does not count as a signature, and what to do about it."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Problem(models.TextChoices):
    NOT_A_SIGNATURE = "not_a_signature", _("This file is not a signature")
    UNSUPPORTED = "unsupported", _("We cannot check a signature of this kind")
    OTHER_DOCUMENT = "other_document", _("Another document was signed")
    BROKEN = "broken", _("The signature is damaged or altered")
    UNKNOWN_ISSUER = "unknown_issuer", _("The certificate’s issuer is unknown to us")
    EXPIRED = "expired", _("The certificate had expired or was not yet valid")
    REVOKED = "revoked", _("The certificate is revoked")
    WRONG_KEY = "wrong_key", _("This key is not meant for signing documents")
    NOT_THE_SUPPLIER = "not_the_supplier", _("The signer does not carry the supplier’s EDRPOU")
    OVERTAKEN = "overtaken", _("What was signed can no longer be accepted")
    OTHER_PERSON = "other_person", _("Another person signed")
    SEAL_ONLY = "seal_only", _("There is a seal, but no person’s signature")
    NO_REVOCATION_ANSWER = "no_revocation_answer", _("The issuer did not say whether the key is revoked")


#: The signature is sound, so staff may accept it.
FOR_STAFF = (Problem.OTHER_PERSON, Problem.SEAL_ONLY, Problem.NO_REVOCATION_ANSWER)

_AGAIN = _("Download the PDF here again, sign it without changing or re-saving it, and upload the result.")
_NEW_KEY = _("Get a new key from your bank, in Diia or from another provider, and sign again.")

ADVICE = {
    Problem.NOT_A_SIGNATURE: _("Upload the file that the signing service gave you, not the unsigned PDF."),
    Problem.UNSUPPORTED: _("Sign again at czo.gov.ua, choosing the CAdES format."),
    Problem.OTHER_DOCUMENT: _AGAIN,
    Problem.BROKEN: _AGAIN,
    Problem.UNKNOWN_ISSUER: _(
        "Sign with a key from a qualified Ukrainian provider. If yours is one, tell us: "
        "we will add its certificate, and you can upload the same file again."
    ),
    Problem.EXPIRED: _NEW_KEY,
    Problem.REVOKED: _NEW_KEY,
    Problem.WRONG_KEY: _("Sign again with your signing key, not the one for encryption."),
    Problem.NOT_THE_SUPPLIER: _("Sign with a key issued to the supplier or its officer."),
    Problem.OVERTAKEN: _AGAIN,
    Problem.OTHER_PERSON: _(
        "The code in the certificate is not the consumer’s. Our staff will check the signer’s authority. "
        "You may instead sign with the consumer’s own key."
    ),
    Problem.SEAL_ONLY: _("Our staff will look at it. You may instead sign with an officer’s key."),
    Problem.NO_REVOCATION_ANSWER: _("Our staff will look at it. You may also upload the file again later."),
}
