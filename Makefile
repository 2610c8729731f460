# Needs only Python 3.11+ and make. uv is installed into the checkout if it is missing, and follows the lock file.
PYTHON ?= python3
UV := $(or $(shell command -v uv),.uv/bin/uv)
RUN := "$(UV)" run --frozen --no-default-groups
QUICK_FLAG := $(if $(filter-out 0,$(QUICK)),--quick)
NEEDS_UV := $(filter .uv/bin/uv,$(UV))
# The files start in the order that tests/conftest.py gives them.
PARALLEL := -n 2 --dist loadfile --no-loadscope-reorder
# A service is four Python processes, which start three times as fast from cached bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test test-quick test-oldest lint sdk paper bench

demo: $(NEEDS_UV)
	$(RUN) wedge demo $(ARGS)

serve: $(NEEDS_UV)
	$(RUN) wedge serve $(ARGS)

test: $(NEEDS_UV)
	$(RUN) --group dev python -m tests.warm_up
	$(RUN) --group dev pytest $(PARALLEL) $(ARGS)

test-quick: $(NEEDS_UV)
	$(RUN) --group dev pytest $(PARALLEL) -m "not slow" $(ARGS)

# Every dependency at its declared lower bound, in an environment and a cache of their own.
test-oldest: export VIRTUAL_ENV = $(CURDIR)/build/oldest
test-oldest: export NUMBA_CACHE_DIR = $(CURDIR)/build/oldest/kernels
test-oldest: $(NEEDS_UV)
	"$(UV)" venv --quiet --allow-existing --python 3.11 build/oldest
	"$(UV)" pip compile --quiet pyproject.toml --all-extras --no-deps --resolution lowest-direct >build/oldest/bounds.txt
	"$(UV)" pip install --quiet --exact --constraints build/oldest/bounds.txt --editable . --group test
	build/oldest/bin/python -m tests.warm_up
	build/oldest/bin/pytest $(or $(ARGS),$(PARALLEL))

lint: $(NEEDS_UV)
	$(RUN) --group dev ruff check .
	$(RUN) --group dev ruff format --check .
	$(RUN) --group dev mypy
	$(RUN) --group dev lint-imports

sdk: $(NEEDS_UV)
	$(RUN) --group dev sh openapi/generate.sh

paper: $(NEEDS_UV)
	$(RUN) --group bench python -m benchmarks paper $(QUICK_FLAG)

bench: $(NEEDS_UV)
	$(RUN) --group bench python -m benchmarks $(SUITES) $(QUICK_FLAG)

.uv/bin/uv:
	$(PYTHON) -m venv .uv || { rm -rf .uv; $(PYTHON) -m pip install --quiet --target .uv uv; }
	test -x $@ || .uv/bin/python -m pip install --quiet uv
