# Each target makes the environment that it needs. VENV=path uses another one, PYTHON=path makes it
# from another interpreter, INSTALL=... installs the libraries with another tool than pip, and
# ARGS=... goes to the command.
VENV ?= .venv
# On Windows, make needs the shell and the tools of Git Bash or MSYS2.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
RUN := "$(BIN)/python" -m
PIP := $(RUN) pip install --quiet --disable-pip-version-check
INSTALL ?= $(PIP)
PRINT_VERSION := from importlib.metadata import version; print(version("vinecore"))
KERNELS := $(shell find vinecore -name '*.pyx' -o -name '*.px[id]')

.PHONY: book test lab lint bench skill results clean
.PRECIOUS: $(VENV)/.with-%

# From nothing every time: no cache notices a change to the package or the data.
book: $(VENV)/.with-book
	rm -rf _build
	"$(BIN)/jupyter-book" build . --warningiserror --keep-going $(ARGS)

test: $(VENV)/.with-test
	$(RUN) pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

lab: $(VENV)/.with-lab
	$(RUN) book._ext.lab $(ARGS)

lint: $(VENV)/.with-test
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	"$(BIN)/lint-imports" --no-cache

bench: $(VENV)/.with-test
	$(RUN) tests.benchmarks $(ARGS)

skill: $(VENV)/.with-test
	$(RUN) tests.benchmarks.skill $(ARGS)

results: $(VENV)/.with-test
	$(RUN) tests.benchmarks.reproduce $(ARGS)

clean:
	rm -rf _build build dist

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("vinecore needs Python 3.11 or later: name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/.compiled: pyproject.toml setup.py $(KERNELS) | $(VENV)/pyvenv.cfg
	@echo "Compiling the kernels and installing vinecore into $(VENV)"
	$(PIP) --no-deps --editable .
	@touch "$@"

# Asking for ".[extra]" would compile the kernels again. This asks for the very version that is
# installed, so the installer keeps that copy and only adds the libraries.
$(VENV)/.with-%: pyproject.toml | $(VENV)/.compiled
	@echo "Installing the extra $* into $(VENV)"
	$(INSTALL) "vinecore[$*]==$$("$(BIN)/python" -I -c '$(PRINT_VERSION)')"
	@touch "$@"
