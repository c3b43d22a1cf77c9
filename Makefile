# Every target sets up its own virtual environment, in .venv.
PYTHON ?= python3
VENV ?= .venv
JOBS ?= -1
BIN = $(VENV)/bin

# The work is in many small problems, where a threaded BLAS only gets in the way.
export OMP_NUM_THREADS = 1
export OPENBLAS_NUM_THREADS = 1

.PHONY: demo test test-quick lint docs notebooks tables validate bench
.PRECIOUS: $(VENV)/has-%

demo: $(VENV)/has-plot
	$(BIN)/sm-breaks trend --example nile

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

test-quick: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile -m "not slow"

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy sm_breaks
	$(BIN)/lint-imports

# Runs every example and notebook afresh, since Sphinx cannot tell that the code changed.
docs: $(VENV)/has-docs
	$(BIN)/sphinx-build -E -W --keep-going -q docs build/docs

# Renews the output that is stored in the notebooks, and the README's picture.
notebooks: $(VENV)/has-notebooks
	$(BIN)/python docs/refresh.py

# With OUTPUT=FOLDER, the shipped tables stay as they are.
tables: $(VENV)/has-plot
	$(BIN)/python -m sm_breaks._build_tables --jobs $(JOBS) $(if $(OUTPUT),--output "$(OUTPUT)") $(ONLY)

validate: $(VENV)/has-plot
	$(BIN)/python -m validation --jobs $(JOBS) $(ONLY)

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
