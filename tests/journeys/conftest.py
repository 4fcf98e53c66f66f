"""A real Chromium on a live server. A test that takes `page` runs at a phone's width and at a desktop's."""

import os
import shutil
from functools import wraps

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Locator, Page, expect, sync_playwright

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
SCREENS = {"phone": {"width": 360, "height": 740}, "desktop": {"width": 1280, "height": 800}}
#: Milliseconds. Only a test that is going to fail waits so long.
PATIENCE = 120_000

expect.set_options(timeout=PATIENCE)


def then_loaded(action):
    """A click returns when the next page begins to arrive. Typing then would be missed by its scripts."""

    @wraps(action)
    def act(target, *args, **kwargs):
        result = action(target, *args, **kwargs)
        page = target if isinstance(target, Page) else target.page
        page.wait_for_load_state(timeout=PATIENCE)
        expect(page.locator(".htmx-request")).to_have_count(0)
        return result

    return act


@pytest.fixture(scope="session")
def chromium_path():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("there is no Chromium on PATH")
    return path


@pytest.fixture(scope="module")
def browser(chromium_path):
    """Playwright keeps an event loop in this thread, so it must not outlive the module into other tests."""
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        for owner, name in [(Locator, "click"), (Page, "press"), (Page, "goto")]:
            patch.setattr(owner, name, then_loaded(getattr(owner, name)))
        browser = playwright.chromium.launch(executable_path=chromium_path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(params=SCREENS)
def page(request, browser, live_server, transactional_db):
    """Addresses are relative to the server. Any error in the console fails the test."""
    context = browser.new_context(base_url=live_server.url, viewport=SCREENS[request.param], locale="en-GB")
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    errors = []
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    context.close()
    assert errors == []


@pytest.fixture
def check_page(page):
    """Call it on each page: nothing may stick out sideways, and axe must find no fault, light or dark."""
    axe = Axe()

    def check():
        page.evaluate("document.fonts.ready")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
        for scheme, options in [("dark", {"runOnly": ["color-contrast"]}), ("light", {})]:
            page.emulate_media(color_scheme=scheme)
            results = axe.run(page, options={"resultTypes": ["violations"], **options})
            assert results.violations_count == 0, f"{page.url}, {scheme}\n{results.generate_report()}"

    return check
