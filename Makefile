PYTHON ?= python3
BIN := .venv/bin
UV := .tools/bin/uv

.PHONY: install demo test lint format openapi validation bench

install: .venv/.installed

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv

.venv/.installed: pyproject.toml uv.lock | $(UV)
	$(UV) sync --quiet --frozen --compile-bytecode --python $(PYTHON)
	touch $@

demo: install
	$(BIN)/beachmark run examples/hydraulic-cylinder.yaml

test: install
	$(BIN)/pytest -n 2 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff check --quiet --fix-only .
	$(BIN)/ruff format --quiet .

openapi: install
	mkdir -p openapi
	$(BIN)/beachmark openapi > openapi/openapi.json

validation: install
	$(BIN)/python -m validation

bench: install
	$(BIN)/python -m benchmarks $(TOPICS)

include $(wildcard make/*.mk)
