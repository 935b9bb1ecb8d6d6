"""Helpers for the tests that drive the page in Chromium."""

import re

import pytest

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=90_000)

PHONE = {"width": 360, "height": 780}
DESKTOP = {"width": 1280, "height": 900}
PDF = b"%PDF-1.4\n%%EOF\n"


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def headline(page, text):
    expect(page.get_by_role("heading", level=1)).to_have_text(text)


def choose(page, product, place):
    page.locator(".product", has_text=product).click()
    page.get_by_label("Deliver to").select_option(label=place)


def followed_id(page):
    page.wait_for_url(re.compile("#/order/."))
    return page.url.rpartition("/")[2]


def notifications(page):
    """The title and the text of each notification that the browser is showing for this site."""
    return page.evaluate(
        """async () => {
          const shown = await (await navigator.serviceWorker.getRegistration("static/"))?.getNotifications();
          return (shown ?? []).map(({ title, body }) => [title, body]);
        }"""
    )


def click_twice(page, target):
    """As a slow hand does it: on the same spot, whatever has come there meanwhile."""
    target.hover()
    for _ in range(2):
        page.mouse.down()
        page.mouse.up()
        page.wait_for_timeout(250)


def assert_accessible(page):
    """axe-core finds nothing, in the light theme or the dark, and nothing sticks out sideways."""
    from axe_playwright_python.sync_playwright import Axe

    for scheme, options in (("dark", {"runOnly": ["color-contrast"]}), ("light", {})):
        page.emulate_media(color_scheme=scheme)
        results = Axe().run(page, options=options | {"resultTypes": ["violations"]})
        assert not results.violations_count, f"{scheme}: {results.generate_report()}"
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
