from billing.applications.models.drafts import ATTACHMENTS, Application, ApplicationSite, AttachedFile
from billing.applications.models.evidence import Event, Signature, SigningCode

__all__ = [
    "ATTACHMENTS",
    "Application",
    "ApplicationSite",
    "AttachedFile",
    "Event",
    "Signature",
    "SigningCode",
]
