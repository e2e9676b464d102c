"""The Sphinx extension that publishes the book. Its modules are not a public interface."""

from typing import Any


def setup(app: Any) -> dict[str, Any]:
    from herringlib.book import _extension

    return _extension.setup(app)
