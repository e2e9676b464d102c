PYTHON ?= python3
# To try the newest libraries allowed, in a fresh clone: make test INSTALL='-e ".[test]"'
INSTALL ?= -r requirements.txt
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book check lint test lab pdf benchmark clean

book: $(READY)
	$(BIN)/herringlib build --out _build

check: $(READY)
	$(BIN)/herringlib check

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint book
	$(BIN)/pytest

# The notebooks are written once. After that they are the reader's, and stay as they are.
lab: $(READY)
	ls notebooks/*.ipynb >/dev/null 2>&1 || $(BIN)/herringlib exercises --out notebooks
	$(BIN)/jupyter lab $(LAB_FLAGS) notebooks

pdf: $(READY)
	$(BIN)/herringlib pdf --out _build

benchmark: $(READY)
	$(BIN)/herringlib benchmark

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(INSTALL)
	touch $@
