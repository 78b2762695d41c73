"""A system's own limits for the risk table."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from fracas import fields
from fracas.models import SystemRecord

from ..choices import RISK_ITEMS
from ..methods.risk import LIMITS, Limits


class RiskLimit(SystemRecord):
    """Where a system's own risk limits differ from the usual ones."""

    item = models.CharField(_("item"), max_length=30, choices=RISK_ITEMS)
    medium = fields.NumberField(_("medium from"), validators=[fields.not_negative])
    high = fields.NumberField(_("high beyond"), validators=[fields.not_negative])

    class Meta:
        verbose_name = _("risk limit")
        constraints = [models.UniqueConstraint(fields=["system", "item"], name="one_risk_limit")]

    def __str__(self) -> str:
        return self.get_item_display()

    def clean(self) -> None:
        rising = LIMITS[self.item].high > LIMITS[self.item].medium
        if self.high == self.medium or (self.high > self.medium) != rising:
            message = (
                _("High must be above medium.")
                if rising
                else _("Less is riskier here: high must be below medium.")
            )
            raise ValidationError({"high": message})

    @classmethod
    def of(cls, system_id: int) -> dict[str, Limits]:
        own = cls.objects.filter(system_id=system_id)
        return LIMITS | {
            each.item: LIMITS[each.item]._replace(medium=each.medium, high=each.high) for each in own
        }
