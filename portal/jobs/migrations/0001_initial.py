import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Job",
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
                            ("daily", "The day’s work"),
                            ("close", "Closing a month"),
                            ("advances", "Issuing advance invoices"),
                            ("late_charges", "Charging for late payment"),
                            ("import", "Importing a file"),
                            ("outbox", "Sending e-mail and SMS"),
                            ("fetch", "Fetching prices and rates"),
                            ("pdfs", "Preparing PDFs"),
                            ("signatures", "Checking signatures"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("arguments", models.JSONField(default=dict)),
                ("language", models.CharField(max_length=8)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        default="waiting",
                        max_length=8,
                        verbose_name="state",
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts")),
                ("done", models.PositiveBigIntegerField(default=0)),
                ("total", models.PositiveBigIntegerField(default=0)),
                ("result", models.JSONField(null=True)),
                ("summary", models.TextField(blank=True, verbose_name="result")),
                ("failure", models.TextField(blank=True, verbose_name="failure")),
                ("created_at", models.DateTimeField(verbose_name="created")),
                ("sent_at", models.DateTimeField(null=True)),
                ("started_at", models.DateTimeField(null=True, verbose_name="started")),
                ("alive_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True, verbose_name="ended")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
            ],
            options={
                "verbose_name": "background job",
                "verbose_name_plural": "background jobs",
                "indexes": [
                    models.Index(fields=["kind", "created_at"], name="jobs_of_a_kind"),
                    models.Index(fields=["state"], name="jobs_in_a_state"),
                ],
            },
        ),
    ]
