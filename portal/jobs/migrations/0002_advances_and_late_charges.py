from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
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
    ]
