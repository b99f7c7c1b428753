PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint proofs bench

demo: .venv/.ready  ## prove one station, and draw how its faulty twin goes wrong
	$(BIN)/routeproof check models/core/passing-loop.ilk
	@echo
	$(BIN)/routeproof check models/core/passing-loop-faulty.ilk --out out; test $$? -eq 1

test: .venv/.test
	$(BIN)/pytest -n auto

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

proofs: .venv/.ready  ## renew the certificates of the correct models
	$(BIN)/python proofs/renew.py

bench: .venv/.ready
	$(BIN)/python -m bench

.venv/.ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.test: .venv/.ready
	$(BIN)/pip install --quiet --editable '.[test,dask,cvc5]'
	touch $@

.venv/.lint: .venv/.test
	$(BIN)/pip install --quiet --editable '.[lint]'
	touch $@
