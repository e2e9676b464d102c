from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def _beside_checkout(name):
    folder = ROOT.parent / "shared" / name
    if not folder.is_dir():
        pytest.skip(f"../shared/{name} is absent: its files are not part of the project")
    return folder


@pytest.fixture(scope="session")
def paper_text():
    """A function that gives the machine-read text of a paper, by name."""
    folder = _beside_checkout("papers")
    return lambda paper: (folder / f"{paper}.txt").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def ices():
    """The folder of real ICES files."""
    return _beside_checkout("ices")
