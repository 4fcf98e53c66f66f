import django.db.models.deletion
import django.db.models.expressions
from django.conf import settings
from django.db import migrations, models

import billing.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
        ("documents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Close",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", billing.core.models.MonthField(db_index=True)),
                ("closed_on", models.DateField()),
                ("started_at", models.DateTimeField()),
                ("market_digest", models.CharField(max_length=64)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MarketVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", billing.core.models.MonthField()),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("pins_json", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", billing.core.models.MonthField(db_index=True, verbose_name="month")),
                ("causes_json", models.TextField()),
                ("checked_on", models.DateField(verbose_name="last tried")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "held contract",
                "verbose_name_plural": "held contracts",
                "constraints": [
                    models.UniqueConstraint(fields=("contract", "month"), name="one_hold_a_month")
                ],
            },
        ),
        migrations.CreateModel(
            name="Release",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", billing.core.models.MonthField(verbose_name="month")),
                ("hold_reason", models.CharField(max_length=20, verbose_name="held for")),
                ("note", models.CharField(max_length=500, verbose_name="ground")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="recorded")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="releases",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "release of a held contract",
                "verbose_name_plural": "releases of held contracts",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("contract", "month", "hold_reason"), name="one_release_per_reason"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Settlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", billing.core.models.MonthField(verbose_name="month")),
                ("revision", models.PositiveSmallIntegerField(verbose_name="revision")),
                ("issued_on", models.DateField(verbose_name="issued")),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="due")),
                ("import_wh", models.BigIntegerField(verbose_name="import")),
                ("export_wh", models.BigIntegerField(verbose_name="export")),
                ("import_net", models.BigIntegerField(verbose_name="import without VAT")),
                ("import_vat", models.BigIntegerField(verbose_name="VAT on import")),
                ("export_net", models.BigIntegerField(verbose_name="export without VAT")),
                ("export_vat", models.BigIntegerField(verbose_name="VAT on export")),
                ("income_tax", models.BigIntegerField(verbose_name="income tax")),
                ("military_levy", models.BigIntegerField(verbose_name="military levy")),
                ("balance", models.BigIntegerField(verbose_name="balance")),
                ("basis_json", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="recorded")),
                (
                    "act",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlement",
                        to="documents.document",
                        verbose_name="act",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlements",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlements.marketversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "settlement",
                "verbose_name_plural": "settlements",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("contract", "month", "revision"), name="one_settlement_revision"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "balance",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            django.db.models.expressions.CombinedExpression(
                                                django.db.models.expressions.CombinedExpression(
                                                    models.F("import_net"), "+", models.F("import_vat")
                                                ),
                                                "-",
                                                models.F("export_net"),
                                            ),
                                            "-",
                                            models.F("export_vat"),
                                        ),
                                        "+",
                                        models.F("income_tax"),
                                    ),
                                    "+",
                                    models.F("military_levy"),
                                ),
                            )
                        ),
                        name="settlement_adds_up",
                    ),
                ],
                "indexes": [models.Index(fields=["month", "contract"], name="settlements_by_month")],
            },
        ),
    ]
