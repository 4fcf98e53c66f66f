from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.contrib.contenttypes.models import ContentType
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.models import OfferVersion
from billing.core import append_only
from billing.core.errors import RefusedError
from billing.market import national
from billing.market.models import Rate
from offers import catalogue
from portal.backups import archive, tables
from portal.backups.archive import FILES, TABLES, Manifest

#: Apps and models that `setup`, the scheduler or a passing visitor fill before anybody has entered a thing.
_SELF_FILLING = {
    *("contenttypes", "sessions", "jobs", "auth.Permission", "feeds.Feed", "market.Rate"),
    *("contracts.Offer", "contracts.OfferVersion", "contracts.SystemOperator"),
    *("staff.Role", "auth.Group", "auth.Group_permissions"),
    *("contracts.HistoricalOffer", "contracts.HistoricalSystemOperator"),
}


class RestoreError(RefusedError):
    pass


def restore(path: Path) -> Manifest:
    """Fill an empty installation, set up or not, with all of an archive or none of it."""
    with archive.verified(path) as (zipped, manifest):
        _require_same_kind(manifest)
        present = _files_present(manifest)
        _require_no_rows()
        call_command("migrate", interactive=False, verbosity=0)
        written: list[str] = []
        try:
            with transaction.atomic():
                _fill_tables(zipped, manifest)
                for name in sorted(manifest.files.keys() - present):
                    written.append(name)
                    with zipped.open(FILES + name) as member:
                        default_storage.save(name, File(member))
        except BaseException:
            for name in written:
                default_storage.delete(name)
            raise
    ContentType.objects.clear_cache()
    return manifest


def _require_same_kind(manifest: Manifest) -> None:
    if manifest.vendor != connection.vendor:
        raise RestoreError(
            _("The backup is from %(theirs)s, and this database is %(ours)s. Restore it into its own kind.")
            % {"theirs": manifest.vendor, "ours": connection.vendor}
        )
    if (manifest.migrations, manifest.columns) != (tables.migrations(), tables.columns()):
        raise RestoreError(_("Another release made this backup. Restore it with that release, then upgrade."))


def _files_present(manifest: Manifest) -> set[str]:
    """The archive's own files may be there already: in a bucket that survived, or after a restore was cut."""
    present, hashes = set(archive.stored_paths()), manifest.files
    for name in present:
        with default_storage.open(name) as file:
            if name not in hashes or archive.sha256_of(file) != hashes[name]:
                raise _not_empty(name)
    return present


def _require_no_rows() -> None:
    entered: list[QuerySet[Any]] = [
        model._base_manager.all()
        for model in tables.models()
        if not {model._meta.app_label, model._meta.label} & _SELF_FILLING
    ]
    entered += [
        Rate.objects.exclude(source__in={rate.source for rate in national.rates()}),
        OfferVersion.objects.exclude(
            offer__code__in=catalogue.load(), effective_from=catalogue.EFFECTIVE_FROM
        ),
    ]
    existing = connection.introspection.table_names()
    for rows in entered:
        if rows.model._meta.db_table in existing and rows.exists():
            raise _not_empty(rows.model._meta.db_table)


def _not_empty(what: str) -> RestoreError:
    return RestoreError(
        _("This installation is not empty (%s), so nothing was restored. Use a new database and storage.")
        % what
    )


def _fill_tables(zipped: ZipFile, manifest: Manifest) -> None:
    tables.lock_all(manifest.columns)
    _require_no_rows()
    append_only.lift(connection.alias)
    tables.empty(manifest.columns)
    for table, names in manifest.columns.items():
        with zipped.open(TABLES + table) as member:
            tables.load(table, names, member)
    connection.check_constraints()
    tables.set_sequences(manifest.sequences)
    append_only.guard(connection.alias)
