import re
import runpy

import pytest
from django.core.paginator import Paginator
from django.db import OperationalError, connection
from django.template import RequestContext, Template
from django.test import Client
from django.views.defaults import server_error

from billing.contracts.models import Supplier
from tests import builders, logins
from tests.translations import ROOT

pytestmark = pytest.mark.django_db

LOGIN = "/accounts/login/"
TEMPLATES = ROOT / "templates"


def web_settings():
    return runpy.run_path(str(ROOT / "portal/settings/web.py"))


def test_the_front_door_leads_each_to_their_own_place(client):
    assert client.get("/").url == "/offers/"
    client.force_login(logins.verified("owner@example.com"))
    assert client.get("/").url == "/cabinet/"
    client.force_login(logins.verified("clerk@example.com", is_staff=True))
    assert client.get("/").url == "/admin/"


def test_pages_are_ukrainian_until_english_is_chosen():
    client = Client(headers={"Accept-Language": "en-GB,en"})
    assert "<h1>Вітаємо</h1>" in client.get(LOGIN).text
    page = client.post("/language/", {"language": "en", "next": LOGIN}, follow=True).text
    assert "<h1>Welcome</h1>" in page
    assert '<html lang="en">' in page


def test_the_language_switch_on_an_answer_to_a_form_leads_to_the_page_with_that_form(client):
    page = client.post(LOGIN, headers={"Referer": "http://testserver/offers/"}).text
    assert 'name="next" value="http://testserver/offers/"' in page


def test_pages_name_the_supplier_and_mark_a_demo(client):
    builders.installation()
    page = client.get(LOGIN).text
    assert builders.SUPPLIER["name"] in page
    assert "згенеровані дані" not in page
    Supplier.objects.update(is_demo=True)
    assert "Демонстраційні, згенеровані дані" in client.get(LOGIN).text


def test_health_follows_the_database(client):
    def fail(*args):
        raise OperationalError

    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(fail):
        assert client.get("/healthz").status_code == 503


def test_errors_have_pages_of_our_own(client):
    answers = {
        "Не вдалося обробити запит": (client.get("/", headers={"Host": "unknown.example"}), 400),
        "Форма застаріла": (Client(enforce_csrf_checks=True).post(LOGIN), 403),
        "Такої сторінки немає": (client.get("/nowhere/"), 404),
        "Забагато спроб": ([client.post("/accounts/signup/") for _ in range(21)][-1], 429),
    }
    for words, (response, status) in answers.items():
        assert (response.status_code, words in response.text) == (status, True), words


def test_the_page_of_a_crash_needs_no_database(rf, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert "У нас стався збій" in server_error(rf.get("/")).text


def test_styles_and_fonts_are_served_without_collecting(client):
    sheets = re.findall(r'href="(/static/[^"]+)"', client.get(LOGIN).text)
    for url in [*sheets, "/static/unfold/fonts/inter/Inter-Regular.woff2"]:
        response = client.get(url)
        assert response.status_code == 200, url
        assert response.getvalue()


def test_no_page_has_inline_scripts_styles_or_handlers():
    with_own_policy = {"admin", "documents", "email", "staff", "unfold"}
    inline = re.compile(r"<style|<script(?![^>]*\bsrc=)|\s(style|on[a-z]+)=[\"']")
    pages = [
        page
        for page in TEMPLATES.rglob("*.html")
        if page.relative_to(TEMPLATES).parts[0] not in with_own_policy
    ]
    assert [page for page in pages if inline.search(page.read_text(encoding="utf-8"))] == []


def test_components_escape_their_words_and_pagination_keeps_the_filter(rf):
    source = "{% load ui %}{% card words %}{{ words }}{% endcard %}{% pagination page %}{% steps labels 2 %}"
    values = {"words": "<b>", "page": Paginator(range(3), 1).page(2), "labels": ["A", "B", "C"]}
    html = Template(source).render(RequestContext(rf.get("/?kind=act&page=2"), values))
    assert html.count("&lt;b&gt;") == 2
    assert 'href="?kind=act&amp;page=3"' in html
    assert '<li aria-current="step"><span>2. B</span>' in html


def test_https_makes_cookies_secure_and_trusts_the_proxy(monkeypatch):
    monkeypatch.delenv("KABINET_HTTPS", raising=False)
    assert "SECURE_PROXY_SSL_HEADER" not in web_settings()
    monkeypatch.setenv("KABINET_HTTPS", "1")
    chosen = web_settings()
    assert chosen["SECURE_PROXY_SSL_HEADER"] == ("HTTP_X_FORWARDED_PROTO", "https")
    assert chosen["SESSION_COOKIE_SECURE"] is chosen["CSRF_COOKIE_SECURE"] is True


def test_mail_is_kept_in_the_data_folder_unless_a_server_is_named(monkeypatch, settings):
    monkeypatch.delenv("EMAIL_URL", raising=False)
    assert web_settings()["EMAIL_FILE_PATH"] == settings.DATA_FOLDER / "mail"
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://mail.example.com:587")
    chosen = web_settings()
    assert (chosen["EMAIL_HOST"], chosen["EMAIL_PORT"]) == ("mail.example.com", 587)
