"""Executed pages, kept until the page's code, the library, the data or a dependency changes."""

import hashlib
import shutil
import sys
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode

from herringlib import _papers
from herringlib.book import _pages


def fingerprint() -> str:
    """A hash of what results depend on besides a page's own code, which is all myst-nb watches."""
    digest = hashlib.sha256(sys.version.encode())
    for library in ("numpy", "scipy", "pandas", "matplotlib"):
        digest.update(version(library).encode())
    package = Path(_papers.__file__).parent
    for root, pattern in ((package, "*.py"), (_papers.DATA, "*")):
        for path in sorted(root.rglob(pattern)):
            if path.is_file():
                digest.update(f"{path.relative_to(root).as_posix()}\0".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def folder(parent: Path) -> Path:
    """The cache for today's library and data. Those for any other are removed."""
    current = parent / fingerprint()
    for old in parent.glob("*"):
        if old != current:
            shutil.rmtree(old)
    return current


def executed(pages: Mapping[str, Path], path: Path) -> dict[str, NotebookNode]:
    """The pages with their outputs. Those not in the cache are run, and left there for myst-nb."""
    cache = get_cache(path)
    found, missing = {}, {}
    for name, source in pages.items():
        # Read back as myst-nb will read it, so that both look for the same entry.
        notebook = read_myst_markdown_notebook(_pages.text(_pages.read(source)))
        try:
            _, found[name] = cache.merge_match_into_notebook(notebook)
        except KeyError:
            missing[name] = notebook
    for name, notebook in _pages.execute(missing, "site").items():
        cache.cache_notebook_bundle(CacheBundleIn(notebook, name), False, overwrite=True)
        found[name] = notebook
    return {name: found[name] for name in pages}
