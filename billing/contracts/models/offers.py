from functools import lru_cache

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.core.models import AppendOnly
from offers.terms import Terms


class Offer(models.Model):
    """An offer that the supplier has adopted. What it says is in its versions."""

    code = models.SlugField(_("code"), max_length=40, unique=True)
    is_open = models.BooleanField(_("open to new consumers"), default=True)

    class Meta:
        verbose_name = _("offer")
        verbose_name_plural = _("offers")
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code


class OfferVersion(AppendOnly):
    """Published terms. On any day the version in force is the last one published that has taken effect."""

    offer = models.ForeignKey(Offer, models.PROTECT, related_name="versions", verbose_name=_("offer"))
    version = models.PositiveIntegerField(_("version"))
    effective_from = models.DateField(_("in force from"))
    terms_json = models.TextField(_("terms"))
    published_at = models.DateTimeField(_("published"), auto_now_add=True)

    class Meta:
        verbose_name = _("offer version")
        verbose_name_plural = _("offer versions")
        constraints = [models.UniqueConstraint(fields=["offer", "version"], name="one_offer_version")]

    def __str__(self) -> str:
        return f"{self.terms.code} v{self.version}"

    @property
    def terms(self) -> Terms:
        return _parsed(self.terms_json)


@lru_cache(maxsize=256)
def _parsed(terms_json: str) -> Terms:
    return Terms.model_validate_json(terms_json)
