from django.contrib.auth.models import Group
from django.urls import reverse

from billing.documents import files
from portal.accounts.models import User
from portal.staff.models import AuditEntry
from tests import builders, logins


def trail():
    return list(AuditEntry.objects.values_list("author__email", "kind", "subject", "contract", "details"))


def test_a_pages_action_is_recorded_with_its_contract_unless_it_is_refused(staff):
    contract = builders.contract()
    data = {"contract": contract.account, "ground": "пізня відповідь"}
    staff.post(reverse("admin:quality"), data | {"amount": "0"})
    staff.post(reverse("admin:warn"), data)
    assert trail() == []
    staff.post(reverse("admin:quality"), data | {"amount": "12,50"})
    [(author, kind, _subject, about, details)] = trail()
    assert (author, kind, about) == ("chief@example.com", "action", contract.pk)
    assert "Сума, грн: 12,50" in details


def test_a_close_is_recorded_with_its_month(staff):
    builders.contract()
    staff.post(reverse("admin:close_month"), {"month": "2026-03", "on": "2026-04-08", "dry_run": "on"})
    assert AuditEntry.objects.get().details.splitlines() == [
        "Розрахунковий місяць: 2026-03",
        "Дата документів: 08.04.2026",
        "Пробний розрахунок: так",
    ]


def test_a_download_is_recorded_with_its_contract(staff, monkeypatch):
    monkeypatch.setattr(files, "pdf", lambda document: b"%PDF- unset")
    act = builders.settled(builders.contract()).act
    staff.get(reverse("admin:document_pdf", args=[act.pk]))
    assert trail() == [("chief@example.com", "download", files.file_name(act, "main"), act.contract_id, "")]


def test_a_change_is_recorded_with_both_values_and_so_is_a_deletion(staff):
    staff.post(reverse("admin:auth_group_add"), {"name": "Каса"})
    pk = Group.objects.get().pk
    staff.post(reverse("admin:auth_group_change", args=[pk]), {"name": "Юристи"})
    staff.post(reverse("admin:auth_group_delete", args=[pk]), {"post": "yes"})
    entries = AuditEntry.objects.order_by("pk")
    assert [entry.kind for entry in entries] == ["added", "changed", "deleted"]
    assert entries[1].details.endswith(": Каса → Юристи")


def test_a_password_is_never_recorded(staff):
    data = {"password1": logins.PASSWORD, "password2": logins.PASSWORD, "usable_password": "true"}
    staff.post(reverse("admin:accounts_user_add"), data | {"email": "new@example.com"})
    login = User.objects.get(email="new@example.com")
    staff.post(reverse("admin:auth_user_password_change", args=[login.pk]), data)
    assert len(trail()) == 2
    assert logins.PASSWORD not in str(trail())
