PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-slow test-outside bench lint proto requirements

run: $(VENV)/.installed ## Start everything with the demo. Options: make run ARGS="--port 9000"
	@exec $(BIN)/chat-engine serve --demo $(ARGS)

test: $(VENV)/.installed-dev ## Run the tests. One file: make test ARGS=tests/reactions/test_races.py
	$(BIN)/pytest $(or $(ARGS),-n 4 -m "not slow")

test-slow: $(VENV)/.installed-dev ## Long tests, installs, deployments, outages and fuzzing. It downloads packages.
	$(BIN)/pytest -n 4 -m slow

test-outside: $(VENV)/.installed-dev ## Tests against large outside programs, which it installs into .outside
	CI=true $(BIN)/pytest $(or $(ARGS),tests/outside)

bench: $(VENV)/.installed-dev ## Needs wrk and redis-server. Some parts: make bench ARGS="writes webhooks"
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: $(VENV)/.installed-dev node_modules ## Needs Node.js too, to check the widget's types.
	npx tsc -p jsconfig.json
	npx prettier --check --log-level warn "{reactions,chat_engine,tests,docs}/**/*.{js,ts,tsx,css}"
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	@fresh=$$(mktemp -d) && $(MAKE) -s proto OUT=$$fresh && (cd $$fresh && for file in reactions/rpc/*; \
		do cmp $$file $(CURDIR)/$$file || { echo "Run: make proto"; exit 1; }; done) && rm -r $$fresh

OUT ?= .
proto: $(VENV)/.installed-dev ## Generate the code of reactions.proto again.
	$(BIN)/python -m grpc_tools.protoc -I. --python_out=$(OUT) --pyi_out=$(OUT) \
		--grpc_python_out=$(OUT) reactions/rpc/reactions.proto

requirements: ## Pin the ranges in pyproject.toml again.
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		-c constraints.txt pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		-c requirements.txt --all-extras pyproject.toml -o requirements-dev.txt

node_modules: package.json
	npm install --silent --no-package-lock --ignore-scripts
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -e .
	@touch $@

$(VENV)/.installed-dev: requirements-dev.txt $(VENV)/.installed
	$(BIN)/pip install --quiet -r requirements-dev.txt -e client
	@touch $@
