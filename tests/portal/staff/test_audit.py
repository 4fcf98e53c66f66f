from django.contrib.auth.models import Group, Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.bank.models import StatementRow
from billing.documents import files
from billing.lifecycle.operations import make_request
from billing.payouts.models import Register
from portal.accounts.models import User
from portal.staff.models import AuditEntry
from tests import bank_builders, builders, logins
from tests.editor_forms import press


def trail():
    return list(AuditEntry.objects.values_list("author__email", "kind", "subject", "contract", "details"))


def last_details():
    return AuditEntry.objects.latest("pk").details.splitlines()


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
        "Розрахунковий місяць: березень 2026",
        "Дата документів: 08.04.2026",
        "Пробний розрахунок: так",
    ]


def test_a_choice_is_recorded_in_the_installations_words_with_the_row_it_is_about(staff, settings):
    staff.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    on = builders.MARCH.first_day
    asked = make_request(builders.contract(), kind="complaint", text="!", on=on, author=None)
    staff.post(reverse("admin:answer_request", args=[asked.pk]), {"grant": "no", "answer": "Підстав немає."})
    assert AuditEntry.objects.get().subject.endswith(f"№ {asked.pk}, Скарга")
    assert last_details() == ["Рішення: Відмовити", "Відповідь: Підстав немає."]


def test_a_statement_and_each_part_of_a_split_payment_are_recorded(staff):
    builders.contract(account="100001"), builders.contract(account="100002")
    file = SimpleUploadedFile("виписка.csv", bank_builders.ibank(bank_builders.row("за світло")))
    staff.post(staff.post(reverse("admin:upload"), {"kind": "bank", "file": file}).url)
    assert last_details() == ["Файл: виписка.csv"]

    page = reverse("admin:bank_assign", args=[StatementRow.objects.get().pk], query={"parts": 3})
    staff.post(page, {"0-account": "100001", "0-amount": "40,50", "1-account": "100002", "1-amount": "59,50"})
    assert last_details() == [
        "Особовий рахунок: 100001 · Сума, грн: 40,50",
        "Особовий рахунок: 100002 · Сума, грн: 59,50",
    ]


def test_a_register_is_recorded_with_its_sum(staff):
    acts = [builders.settled(builders.contract("mek-household"), taken=0, given=1000).act for _ in range(2)]
    staff.post(reverse("admin:payouts_due"), {"due": [f"export-{act.pk}" for act in acts]})
    assert last_details() == [f"Реєстр виплат: {Register.objects.get()}", "Сума: 5\xa0721,10 грн"]


def test_the_editor_records_whether_a_version_was_published(staff):
    builders.installation()
    version = builders.contract().offers.get().offer.versions.get()
    editor = staff.get(reverse("admin:offer_editor", query={"revise": version.pk}))
    preview = press(staff, editor, "preview", {"supply-margin-addend": "0,25"})
    press(staff, preview, "publish", {"publish-effective_from": "2026-01-01"})
    assert last_details() == ["Чернетка, не опубліковано: vimk-8"]
    press(staff, preview, "publish", {"publish-effective_from": "2027-03-01"})
    assert last_details() == [
        f"Опубліковано редакцію: {version.offer.versions.latest('version')}",
        "Набирає чинності: 01.03.2027",
    ]


def test_a_changed_kind_and_permissions_are_recorded_in_words(staff):
    consumer = builders.contract().consumer
    data = {"name": consumer.name, "kind": "sole_trader", "tax_id": "3000000072"}
    staff.post(reverse("admin:contracts_consumer_change", args=[consumer.pk]), data)
    assert "Юридична особа → ФОП" in last_details()[0]
    viewing = Permission.objects.get(codename="view_document")
    staff.post(reverse("admin:auth_group_add"), {"name": "Каса", "permissions": [viewing.pk]})
    assert last_details()[-1].endswith("+ Документи: перегляд; − —")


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
