"""An installed Chromium or Chrome, driven by Playwright."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from herringlib.book._build import require
from herringlib.book._pages import BookError

_CANDIDATES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)


def find() -> str:
    """The path of the browser that ``HERRINGLIB_BROWSER`` names, or else of the first one found."""
    chosen = os.environ.get("HERRINGLIB_BROWSER")
    for name in [chosen] if chosen else _CANDIDATES:
        if path := shutil.which(name):
            return path
    raise BookError(
        f"HERRINGLIB_BROWSER is {chosen!r}, which is not a program"
        if chosen
        else "found no Chromium or Chrome. Install one, or set HERRINGLIB_BROWSER to its path."
    )


@contextmanager
def launch() -> Iterator[Any]:
    require("pdf")
    from playwright.sync_api import sync_playwright

    path = find()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


def wait_for_maths(page: Any) -> None:
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )
