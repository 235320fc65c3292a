PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
BENCHMARKS := $(filter-out %/harness.py,$(sort $(wildcard tests/benchmarks/*.py)))
NUMERICAL := tests/numeric tests/gram tests/regularization tests/solution

.PHONY: demo test test-plain test-oldest test-slow lint bench derivations notebooks clean

demo: $(VENV)/plain
	$(BIN)/symriesz derive "cos(x*t)" --domain 0 1
	@echo
	$(BIN)/symriesz reproduce

test: $(VENV)/dev
	$(BIN)/pytest -n auto

# The numerical tests again, without the `fast` extra.
test-plain: .venv-plain/ready
	.venv-plain/bin/pytest -n auto $(NUMERICAL)

# And with the oldest version of each dependency that pyproject.toml allows.
test-oldest: .venv-oldest/ready
	.venv-oldest/bin/pytest -n auto $(NUMERICAL) tests/proof tests/test_plots.py \
		tests/display/test_code.py tests/symbolic/test_cache.py tests/cli/test_surroundings.py

test-slow: $(VENV)/dev
	$(BIN)/pytest -n auto -m slow

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The speed benchmark runs twice: with the `fast` extra, and with sympy, mpmath and numpy alone.
bench: $(VENV)/bench .venv-plain/ready
	for script in $(BENCHMARKS); do $(BIN)/python $$script || exit; done
	.venv-plain/bin/python tests/benchmarks/speed.py

derivations: $(VENV)/plain
	for file in derivations/*.toml; do \
		$(BIN)/symriesz derive $$file --steps --budget 300 --out $${file%.toml}.tex || exit; \
	done

notebooks: $(VENV)/dev
	$(BIN)/python notebooks/execute.py

clean:
	rm -rf .venv .venv-plain .venv-oldest build dist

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

.venv-oldest/ready: pyproject.toml .ci/oldest.py
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) .ci/oldest.py > .venv-oldest/constraints.txt
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check \
		--constraint .venv-oldest/constraints.txt --editable ".[fast,plot]" pytest pytest-xdist psutil
	touch $@
