PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
BENCHMARKS := speed scale corpus noisy bands surveys

.PHONY: demo test test-plain test-slow lint bench derivations notebooks clean

demo: $(VENV)/plain
	$(BIN)/symriesz derive "cos(x*t)" --domain 0 1
	@echo
	$(BIN)/symriesz reproduce

test: $(VENV)/dev
	$(BIN)/pytest -n auto

# The numerical tests again, without the `fast` extra.
test-plain: .venv-plain/ready
	.venv-plain/bin/pytest -n auto tests/numeric tests/inversion

test-slow: $(VENV)/dev
	$(BIN)/pytest -n auto -m slow

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The speed benchmark runs twice: with the `fast` extra, and with sympy, mpmath and numpy alone.
bench: $(VENV)/bench .venv-plain/ready
	for name in $(BENCHMARKS); do $(BIN)/python tests/benchmarks/$$name.py || exit; done
	.venv-plain/bin/python tests/benchmarks/speed.py

derivations: $(VENV)/plain
	for file in derivations/*.toml; do \
		$(BIN)/symriesz derive $$file --budget 300 --out $${file%.toml}.tex || exit; \
	done

notebooks: $(VENV)/dev
	$(BIN)/python notebooks/execute.py

clean:
	rm -rf .venv .venv-plain build dist

$(VENV)/plain: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/dev: $(VENV)/plain
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev,fast]"
	touch $@

$(VENV)/bench: $(VENV)/dev
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[bench]"
	touch $@

.venv-plain/ready: pyproject.toml
	$(PYTHON) -m venv .venv-plain
	.venv-plain/bin/pip install --quiet --disable-pip-version-check --editable . pytest pytest-xdist psutil
	touch $@
