"""Print the book: all of it on one web page, through the browser."""

from pathlib import Path
from typing import Any

from herringlib.book import _browser, _build

#: The width of an A4 page inside its margins, in CSS pixels.
TEXT_WIDTH = 658
_FOOTER = '<div style="width:100%;text-align:center;font-size:9px" class="pageNumber"></div>'


def open_for_print(browser: Any, site: Path) -> Any:
    """The single-page book, laid out as it will be printed."""
    page = browser.new_page(viewport={"width": TEXT_WIDTH, "height": 1000}, color_scheme="light")
    page.set_default_timeout(300_000)
    page.emulate_media(media="print")
    page.goto((site / "chapters" / "intro.html").as_uri())
    _browser.wait_for_maths(page)
    # Hints and solutions open themselves on this event.
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    return page


def print_book(out: Path) -> Path:
    _build.require("pdf")
    _browser.find()
    site = _build.build(out, "singlehtml")
    target = site.parent / "counting-herring.pdf"
    with _browser.launch() as browser:
        open_for_print(browser, site).pdf(
            path=target,
            format="A4",
            margin=dict.fromkeys(("top", "right", "bottom", "left"), "18mm"),
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )
    return target
