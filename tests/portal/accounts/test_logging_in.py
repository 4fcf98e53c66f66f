import pytest
from django.core import mail
from django.core.cache import cache
from django.core.management import call_command
from django.test import Client

from portal.accounts.models import User
from tests import builders, logins
from tests.logins import PASSWORD, last_link

pytestmark = pytest.mark.django_db

OWNER = "owner@example.com"
OTHER_PASSWORD = "вітряк-на-пагорбі-25"
HOME = "/cabinet/100001/"


@pytest.fixture(autouse=True)
def contract():
    return builders.contract(account="100001", email=OWNER)


def sign_up(client, email=OWNER, password=PASSWORD):
    return client.post("/accounts/signup/", {"email": email, "password1": password, "password2": password})


def log_in(client, email=OWNER, password=PASSWORD):
    return client.post("/accounts/login/", {"login": email, "password": password}, follow=True)


def set_password(client, link, password):
    form = client.get(link).url
    return client.post(form, {"password1": password, "password2": password}, follow=True)


def reset_password(client, password):
    client.post("/accounts/password/reset/", {"email": OWNER})
    return set_password(client, last_link(), password)


def ask_to_move(email, to):
    client = Client()
    logins.verified(email)
    log_in(client, email)
    client.post("/accounts/email/", {"email": to, "action_add": ""})
    client.post("/accounts/reauthenticate/", {"password": PASSWORD, "next": "/accounts/email/"})
    return client


def gets_in(email=OWNER, password=PASSWORD):
    client = Client()
    log_in(client, email, password)
    return client.get(HOME).status_code == 200


def test_signing_up_and_following_the_link_opens_the_contract(client):
    sign_up(client, "Owner@Example.com")
    assert client.get(HOME).status_code == 302
    assert "Особовий рахунок № 100001" in client.post(last_link(), follow=True).text
    assert gets_in()


def test_an_unverified_address_cannot_log_in(client):
    sign_up(client)
    assert not gets_in()


def test_a_link_opened_in_another_browser_asks_for_the_password_anew(client):
    sign_up(Client())
    set_password(client, client.post(last_link()).url, OTHER_PASSWORD)
    assert client.get(HOME).status_code == 200
    assert not gets_in(password=PASSWORD)


def test_the_owner_takes_over_an_address_that_someone_else_signed_up_with(client):
    stranger = Client()
    sign_up(stranger)
    strangers_link = last_link()
    sign_up(client, password=OTHER_PASSWORD)
    client.post(strangers_link)
    assert not gets_in(password=PASSWORD)

    reset_password(client, OTHER_PASSWORD)
    assert client.get(HOME).status_code == 200
    assert stranger.get(HOME).status_code == 302
    assert not gets_in(password=PASSWORD)


def test_asking_to_move_to_anothers_address_gains_nothing_and_does_not_block_them(client):
    stranger = ask_to_move("stranger@example.com", to=OWNER)
    assert client.post(last_link()).url.startswith("/accounts/login/")
    client.post("/accounts/password/reset/", {"email": OWNER})
    assert last_link().endswith("/accounts/signup/")

    cache.clear()  # One confirmation letter is sent to an address in three minutes.
    sign_up(client)
    client.post(last_link())
    assert client.get(HOME).status_code == 200
    assert stranger.get(HOME).status_code == 404


def test_changing_ones_address_keeps_the_contracts_and_tells_the_former_address():
    client = ask_to_move(OWNER, to="new@example.com")
    builders.contract(account="100002", email=OWNER)
    client.post(last_link())
    assert (mail.outbox[-1].to, mail.outbox[-1].subject) == ([OWNER], "Вашу пошту змінено")
    assert client.get("/cabinet/100002/").status_code == 200
    assert gets_in("new@example.com")
    assert not gets_in(OWNER)


def test_a_change_of_address_can_be_cancelled():
    client = ask_to_move(OWNER, to="new@example.com")
    link = last_link()
    assert "Очікує на підтвердження" in client.get("/accounts/email/").text
    client.post("/accounts/email/", {"email": "new@example.com", "action_remove": ""})
    assert mail.outbox[-1].subject == "Ваша пошта лишається без змін"
    assert "Посилання вже не діє" in client.post(link).text


def test_logging_out_closes_the_cabinet(client):
    client.force_login(logins.verified(OWNER))
    assert "Вийти з кабінету?" in client.get("/accounts/logout/").text
    assert "Ви вийшли з кабінету" in client.post("/accounts/logout/", follow=True).text
    assert client.get(HOME).status_code == 302


def test_one_can_move_to_an_address_with_an_unfinished_sign_up():
    User.objects.create_user(OWNER, OTHER_PASSWORD)
    client = ask_to_move("old@example.com", to=OWNER)
    client.post(last_link())
    assert gets_in()


def test_one_cannot_move_to_the_address_of_another_login():
    User.objects.create_user(OWNER, OTHER_PASSWORD, is_staff=True)
    client = ask_to_move("old@example.com", to=OWNER)
    assert "належить іншому" in client.post(last_link(), follow=True).text
    assert client.get(HOME).status_code == 404


def test_changing_the_password_sends_a_warning(client):
    logins.verified(OWNER)
    log_in(client)
    fields = {"oldpassword": PASSWORD, "password1": OTHER_PASSWORD, "password2": OTHER_PASSWORD}
    assert "Новий пароль збережено" in client.post("/accounts/password/change/", fields, follow=True).text
    assert [letter.subject for letter in mail.outbox] == ["Ваш пароль змінено"]
    assert gets_in(password=OTHER_PASSWORD)


@pytest.mark.parametrize("password", ["корот1", "1234567890123", "password", OWNER])
def test_a_weak_password_is_refused(client, password):
    assert 'aria-invalid="true"' in sign_up(client, password=password).text
    assert not User.objects.exists()


@pytest.mark.parametrize("method", ["get", "post"])
def test_a_broken_link_says_what_to_do(client, method):
    assert "Посилання вже не діє" in getattr(client, method)("/accounts/confirm-email/broken/").text


def test_letters_come_from_the_supplier_in_text_and_html(client):
    sign_up(client)
    [letter] = mail.outbox
    assert letter.from_email == '"ТОВ «Тестова енергія» (приклад)" <supplier@example.com>'
    assert letter.subject == "Підтвердьте свою пошту"
    assert f'href="{last_link()}"' in letter.alternatives[0].content
    assert "+380332200000" in letter.body


def test_the_admin_sends_staff_to_the_common_login(client):
    assert client.get("/admin/", follow=True).redirect_chain[-1][0] == "/accounts/login/?next=%2Fadmin%2F"


def test_a_consumer_is_kept_out_of_the_admin(client):
    client.force_login(logins.verified(OWNER))
    assert client.get("/admin/", follow=True).status_code == 403


def test_a_new_superuser_gets_in_with_no_letter(client, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", email="Chief@example.com", interactive=False, verbosity=0)
    assert log_in(client, "chief@example.com").redirect_chain[-1][0] == "/admin/"
    assert mail.outbox == []


def test_an_unverified_sign_up_made_staff_must_still_confirm(client):
    sign_up(client)
    User.objects.update(is_staff=True)
    assert log_in(client).redirect_chain[-1][0] == "/accounts/confirm-email/"


def test_signing_up_speaks_also_to_those_with_no_contract_yet(client):
    assert "Якщо ні — будь-яку свою" in client.get("/accounts/signup/").text
