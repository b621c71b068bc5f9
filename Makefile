# Every target sets up .venv from the pinned requirements if it has to.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: figures test lab lint bench refresh

figures: $(READY)
	$(BIN)/diffpaper figures --out figures

test: $(READY)
	$(BIN)/python -m pytest

lab: $(READY)
	$(BIN)/diffpaper lab $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/python -m pip install --quiet -c .binder/requirements.txt cellpylib || true
	$(BIN)/python -m benchmarks.kernels
	$(BIN)/python -m benchmarks.sliders

refresh: $(READY)
	PYTHONPATH=. $(BIN)/python .scripts/refresh.py $(ARGS)

$(READY): .binder/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "diffpaper needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r .binder/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
