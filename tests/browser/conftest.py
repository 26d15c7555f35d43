import pytest
from playwright.sync_api import expect

from tests.browser.driver import Driver
from tests.harness import chromium, serve

expect.set_options(timeout=90_000)  # no test is about speed, and a shared machine can be slow


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("cache")) as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    with chromium() as instance:
        yield instance


@pytest.fixture
def visit(browser, url):
    """Open a path in a fresh browser. The test fails if the page logs an error."""
    drivers = []

    def open_(path="/", *, root=url, wait=True, **options):
        options.setdefault("viewport", {"width": 1366, "height": 768})
        driver = Driver(browser.new_context(**options).new_page(), root)
        drivers.append(driver)
        driver.page.goto(root + path)
        return driver.settle() if wait else driver

    yield open_
    for driver in drivers:
        driver.page.context.close()
    assert [error for driver in drivers for error in driver.errors] == []
