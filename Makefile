# `make run` and `make test` need only Python, make and a C compiler.
PYTHON ?= python3
VENV ?= .venv
ARGS ?= cumulant -k 4 -n 8
# The commit that `make compare` measures against: the latest release.
RELEASE ?= 3945962

BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
COMPILED := $(shell find src -name '*.pyx' -o -name '*.pxd' -o -name '*.h' -o -name '*.c')

.PHONY: run test lint docs dist bench compare figures emulate sanitize clean

run: $(VENV)/.built
	@$(BIN)/khopflint $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m pytest -q --numprocesses=auto --maxprocesses=4 --dist=loadfile

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(filter %.pyx %.pxd,$(COMPILED))
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/check_docstrings.py
	cd bench && "$(abspath $(BIN))/asv" check --python=same

# The manual as a site, from scratch. Any warning is an error.
docs: $(VENV)/.docs
	rm -rf build/docs docs/reference
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/docs/.cache docs build/docs
	@echo "The manual is at build/docs/index.html"

# The sdist, and a wheel built from it, each run the main job in a clean environment.
dist: $(VENV)/.lint
	$(BIN)/python .ci/check_dist.py

bench: $(VENV)/.bench
	cd bench && "$(abspath $(BIN))/asv" machine --yes
	cd bench && "$(abspath $(BIN))/asv" run --python=same --set-commit-hash $$(git rev-parse HEAD) $(ASV)

compare: $(VENV)/.bench build/release-$(RELEASE)
	$(BIN)/python bench/compare.py build/release-$(RELEASE) "$(ONLY)"

build/release-%: | $(BIN)/python
	rm -rf $@.source && mkdir -p $@.source && git archive $* | tar -x -C $@.source
	$(PIP) --no-deps --target $@ ./$@.source

figures: $(VENV)/.bench
	$(BIN)/python docs/figures/redraw.py

# The SIMD routines on this processor, and on emulated ones. The script lists the packages it needs.
emulate:
	sh tests/emulation/run.sh $(SETS)

# Builds a second copy under build/sanitize. Needs gcc with its sanitizer libraries.
sanitize: $(VENV)/.test
	rm -rf build/sanitize && mkdir -p build/sanitize/source
	cp -r pyproject.toml setup.py README.md src build/sanitize/source
	find build/sanitize -name '*.so' -delete
	KHOPFLINT_SANITIZE=1 $(PIP) --no-deps --target build/sanitize/site build/sanitize/source
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc \
	PYTHONPATH=build/sanitize/site \
	$(BIN)/python -m pytest -q --capture=sys --numprocesses=auto --maxprocesses=4 --dist=loadfile

clean:
	rm -rf $(VENV) build dist docs/reference src/*.egg-info
	find src -name '*.so' -delete

$(BIN)/python:
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml setup.py $(COMPILED) | $(BIN)/python
	@echo "Building khopflint in $(VENV) ..." >&2
	@$(PIP) --editable . >&2
	@touch $@

# khopflint is installed by now, so pip adds the extra's packages without building again.
$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(VENV)/.built
	$(PIP) 'khopflint[$*]'
	@touch $@

# The tools for linting and for the manual are dependency groups, which need a recent pip.
$(VENV)/.lint: | $(VENV)/.test $(VENV)/.bench
$(VENV)/.lint $(VENV)/.docs: $(VENV)/.%: pyproject.toml | $(VENV)/.built
	$(PIP) --upgrade 'pip>=25.1'
	$(PIP) --group $*
	@touch $@
