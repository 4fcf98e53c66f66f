import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import billing.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HourlySeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("eic", models.CharField(max_length=16, verbose_name="EIC")),
                ("month", billing.core.models.MonthField(verbose_name="month")),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("source", models.CharField(blank=True, max_length=255, verbose_name="source")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="recorded")),
                (
                    "kind",
                    models.CharField(
                        choices=[("meter", "Meter data"), ("forecast", "Forecast")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("missing_hours", models.PositiveSmallIntegerField(verbose_name="hours with no value")),
                ("import_wh", models.BigIntegerField(verbose_name="import")),
                ("export_wh", models.BigIntegerField(verbose_name="export")),
                ("packed", models.BinaryField()),
                (
                    "author",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
            ],
            options={
                "verbose_name": "hourly data of a month",
                "verbose_name_plural": "hourly data",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("eic", "month", "kind", "version"), name="one_series_version"
                    )
                ],
                "indexes": [models.Index(fields=["month", "eic"], name="series_by_month")],
            },
        ),
        migrations.CreateModel(
            name="MonthlyVolume",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("eic", models.CharField(max_length=16, verbose_name="EIC")),
                ("month", billing.core.models.MonthField(verbose_name="month")),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("source", models.CharField(blank=True, max_length=255, verbose_name="source")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="recorded")),
                (
                    "kind",
                    models.CharField(
                        choices=[("actual", "Actual volume"), ("declared", "Declared volume")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("wh", models.PositiveBigIntegerField(verbose_name="volume")),
                ("holder", models.CharField(blank=True, editable=False, max_length=20)),
                (
                    "author",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
            ],
            options={
                "verbose_name": "monthly volume",
                "verbose_name_plural": "monthly volumes",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("eic", "month", "kind", "version"), name="one_volume_version"
                    )
                ],
                "indexes": [models.Index(fields=["month", "eic"], name="volumes_by_month")],
            },
        ),
    ]
