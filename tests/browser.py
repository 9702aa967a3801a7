"""A page in headless Chromium, with everything that it logged or asked the network for."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@dataclass
class Opened:
    page: object
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)

    def save(self, name, kind):
        """Press the button of a chart or table, and return the file's name and bytes."""
        with self.page.expect_download() as started:
            self.page.click(f'[data-name="{name}"] [data-save="{kind}"]')
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()


@contextmanager
def opened(path, width=1280):
    """Yield the page once all its charts are drawn. Skips the test where there is no browser."""
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("needs chromium on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, from the test extra")
    with api.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        page.set_default_timeout(120_000)
        seen, local = Opened(page), (path.as_uri(), "data:", "blob:")
        page.on("pageerror", lambda error: seen.errors.append(str(error)))
        # A request that the page's content policy blocks is logged as an error.
        page.on("console", lambda line: line.type == "error" and seen.errors.append(line.text))
        page.on("request", lambda request: request.url.startswith(local) or seen.requests.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        yield seen
        browser.close()
