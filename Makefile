BIN := .venv/bin
UV ?= uv
COMPILE := $(UV) pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--custom-compile-command "make lock"

.PHONY: setup demo up test journeys lint benchmark lock

setup:
	@scripts/install.sh requirements.txt

demo: setup
	@$(BIN)/python manage.py demo $(ARGS)

# The web server, the workers and beat, as in production.
up: setup
	@$(BIN)/python manage.py up $(ARGS)

test:
	@scripts/install.sh requirements.txt requirements-dev.txt
	DATABASE_URL= $(BIN)/pytest --numprocesses auto -m "not browser and not stack and not slow" $(ARGS)

# The slow ones: in Chromium, with real servers and workers, and the large tables of cases.
journeys:
	@scripts/install.sh requirements.txt requirements-dev.txt
	$(BIN)/pytest --numprocesses auto --migrations -m "browser or stack or slow" $(ARGS)

lint:
	@scripts/install.sh requirements.txt requirements-dev.txt
	@scripts/lint.sh

benchmark:
	@scripts/install.sh requirements.txt requirements-benchmark.txt
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Keeps the pinned versions that pyproject.toml still allows. `make lock ARGS=--upgrade` takes the newest.
lock:
	$(COMPILE) $(ARGS) --output-file requirements.txt
	$(COMPILE) $(ARGS) --no-annotate --constraints requirements.txt --extra dev --output-file requirements-dev.txt
	$(COMPILE) $(ARGS) --no-annotate --constraints requirements.txt --extra benchmark --output-file requirements-benchmark.txt
