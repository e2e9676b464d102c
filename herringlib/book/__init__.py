"""The Sphinx extension that publishes the book. Its modules are not a public interface."""

import sys
from typing import Any

# If JupyterLab is installed, jsonschema imports this, which compiles grammars for two seconds at
# every start. It is optional, and only checks web addresses in schemas; None marks it as absent.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def setup(app: Any) -> dict[str, Any]:
    from herringlib.book import _extension

    return _extension.setup(app)
