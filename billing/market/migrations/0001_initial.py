from django.db import migrations, models

import billing.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="CalendarException",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(unique=True, verbose_name="date")),
                ("is_working", models.BooleanField(default=False, verbose_name="working day")),
                ("note", models.CharField(blank=True, max_length=255, verbose_name="note")),
            ],
            options={
                "verbose_name": "calendar exception",
                "verbose_name_plural": "calendar exceptions",
                "ordering": ["day"],
            },
        ),
        migrations.CreateModel(
            name="Emergency",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("announced_on", models.DateField(unique=True, verbose_name="announced")),
                ("ended_on", models.DateField(blank=True, null=True, verbose_name="ended")),
            ],
            options={
                "verbose_name": "grid emergency",
                "verbose_name_plural": "grid emergencies",
                "ordering": ["announced_on"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("ended_on", None), ("ended_on__gte", models.F("announced_on")), _connector="OR"
                        ),
                        name="emergency_ends_after_it_starts",
                        violation_error_message="An emergency cannot end before it is announced.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PriceMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", billing.core.models.MonthField(verbose_name="month")),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("packed", models.BinaryField()),
                ("missing_hours", models.PositiveSmallIntegerField(verbose_name="hours with no value")),
                ("source", models.CharField(blank=True, max_length=255, verbose_name="source")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="recorded")),
            ],
            options={
                "verbose_name": "day-ahead prices of a month",
                "verbose_name_plural": "day-ahead prices",
                "constraints": [
                    models.UniqueConstraint(fields=("month", "version"), name="one_price_version")
                ],
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("transmission", "Transmission tariff"),
                            ("distribution", "Distribution tariff"),
                            ("household", "Household price with VAT"),
                            ("vat", "VAT"),
                            ("income_tax", "Personal income tax"),
                            ("military_levy", "Military levy"),
                            ("nbu_rate", "NBU policy rate"),
                            ("universal", "Universal-service price"),
                            ("purchase_b", "Average purchase price, group “b”"),
                            ("purchase_b_published", "Published purchase price, group “b”"),
                            ("dam_average", "Average day-ahead price"),
                            ("imbalance_positive", "Positive imbalance price"),
                            ("imbalance_negative", "Negative imbalance price"),
                            ("cpi", "Consumer price index"),
                        ],
                        max_length=24,
                        verbose_name="kind",
                    ),
                ),
                ("dso", models.CharField(blank=True, max_length=8, verbose_name="system operator")),
                ("voltage_class", models.PositiveSmallIntegerField(default=0, verbose_name="voltage class")),
                (
                    "trade_zone",
                    models.CharField(
                        choices=[("ips", "IPS of Ukraine"), ("burshtyn", "Burshtyn island")],
                        default="ips",
                        max_length=10,
                        verbose_name="trade zone",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="in force from")),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("value", models.DecimalField(decimal_places=5, max_digits=14, verbose_name="value")),
                ("source", models.CharField(blank=True, max_length=255, verbose_name="source")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="recorded")),
                ("is_withdrawn", models.BooleanField(default=False)),
            ],
            options={
                "verbose_name": "rate",
                "verbose_name_plural": "rates",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("kind", "dso", "voltage_class", "trade_zone", "starts_on", "version"),
                        name="one_rate_version",
                    )
                ],
            },
        ),
    ]
