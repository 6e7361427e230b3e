# Each target installs what it lacks. Tools are kept outside the checkout, in $(CACHE).
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/radiometry
BIN := $(CACHE)/venv/bin
PYTHON := /usr/bin/python3
SCREEN := xvfb fonts-dejavu-core
PYTEST = $(BIN)/python -m pytest -q -n auto --dist worksteal
WITHOUT_QGIS = -q -n auto -W 'ignore:Unknown config option' $(or $(ARGS),tests/core)
export QT_QPA_PLATFORM := offscreen
export RADIOMETRY_CACHE := $(CACHE)
# The tests start hundreds of processes, which would each compile the plugin.
unexport PYTHONDONTWRITEBYTECODE
export SCENE

.PHONY: demo check test coverage test-debian13 test-debian11 test-core test-wine fuzz lint bench pictures tables manual zip wheel translations qgis tools

demo: qgis
	@PYTHONPATH=tests $(PYTHON) tests/demo.py "$$SCENE"

# Each core has a process of pytest already, so more threads for matrices only wait on each other.
check test coverage test-core: export OPENBLAS_NUM_THREADS := 1

check: lint
	$(PYTEST) -m "not slow" $(ARGS)

test: tools
	$(PYTEST) $(ARGS)

coverage: tools
	RADIOMETRY_DATA="$(CACHE)/no-data" COVERAGE_FILE="$(CACHE)/coverage" $(PYTEST) -m "not apart" \
		--cov "$(CURDIR)/algorithms/core" --cov-fail-under 90 --cov-report term:skip-covered -r fE $(ARGS)

test-debian13:
	@bash .ci/debian "$(CACHE)" 13 make test ARGS="$(ARGS)"

test-debian11:
	@bash .ci/debian "$(CACHE)" 11 make test-core ARGS="$(ARGS)"

test-core:
	@bash .ci/packages python3-hdf4
	@bash .ci/environment "$(CACHE)/core" .ci/requirements-core.txt --system-site-packages
	$(CACHE)/core/bin/python -m pytest $(WITHOUT_QGIS)

test-wine:
	@bash .ci/wine "$(CACHE)" -m pytest $(WITHOUT_QGIS)

SECONDS_OF_FUZZ ?= 300
fuzz: qgis
	@cd tests && $(PYTHON) -m support.fuzzing $(SECONDS_OF_FUZZ)

# mypy takes a package's name from its folder, and a checkout can have any.
lint: tools
	$(BIN)/ruff check --no-cache .
	$(BIN)/ruff format --no-cache --check .
	mkdir -p "$(CACHE)/lint" && ln -sfn "$(CURDIR)" "$(CACHE)/lint/radiometry"
	cd "$(CACHE)/lint" && $(BIN)/mypy --config-file radiometry/pyproject.toml -p radiometry

PARTS ?= speed report finished_map export aster formats surface analysis growth pane
bench: qgis
	@bash .ci/packages python3-venv python3-hdf4 time grass-core $(SCREEN)
	@bash .ci/environment "$(CACHE)/rio-toa" tests/benchmarks/requirements.txt
	@cd tests && $(PYTHON) -m benchmarks "$(CACHE)/rio-toa/bin/rio" $(PARTS)

pictures: qgis
	@bash .ci/packages $(SCREEN)
	@PYTHONPATH=tests $(PYTHON) tests/pictures.py

TABLES ?= aerosols elevation gases responses
tables: tools
	@cd tests && $(BIN)/python -m tables $(TABLES)

manual: qgis
	@PYTHONPATH=tests $(PYTHON) tests/export_tables.py

zip:
	@python3 .ci/build_zip.py dist

wheel: tools
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .

translations:
	@python3 .ci/collect_strings.py dist/radiometry.ts

qgis:
	@bash .ci/packages qgis python3-qgis python3-gdal gdal-bin

tools: qgis
	@bash .ci/packages python3-venv python3-hdf4 git grass-core libgfortran5 $(SCREEN)
	@bash .ci/environment "$(CACHE)/venv" .ci/requirements.txt --system-site-packages
