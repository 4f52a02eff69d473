# `make help` lists the targets. A target's help is the comment after its ##.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
MODULE  := github.com/muster-dispatch/muster
BUILD   := go build -ldflags '-s -w -X $(MODULE)/cmd/muster/internal/cli.release=$(VERSION)'

# For every target, so that the program, the tests and the linter share what has been compiled.
export CGO_ENABLED := 0

PLATFORMS := linux-amd64 linux-arm64 darwin-amd64 darwin-arm64

GOLANGCI_VERSION := v2.15.0
GOLANGCI_LINT    ?= .cache/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint
PYTHON_TOOLS     := $(CURDIR)/.cache/python/bin
JS_TOOLS         := $(CURDIR)/.cache/js/node_modules

# The packages whose tests differ under the tag real; the rest need not run twice.
REAL_PACKAGES = $(sort $(dir $(shell grep -rlE --include '*_test.go' --exclude-dir .cache 'test(servers|market|record)\.|^//go:build real' .)))

.PHONY: build
build: ## build bin/muster
	$(BUILD) -o bin/muster ./cmd/muster

.PHONY: demo
demo: build ## run a generated city through the real stages
	bin/muster demo

.PHONY: test
test: ## run the tests; needs only Go
	go test ./...

.PHONY: test-real
test-real: $(PYTHON_TOOLS)/.installed ## run the integration tests on Apache Kafka and Redis; needs Java 17, Maven, redis-server, kcat and Python
	MUSTER_TEST_PYTHON=$(PYTHON_TOOLS)/python go run ./internal/testservers/withreal go test -tags real -count 1 -timeout 15m $(REAL_PACKAGES)

.PHONY: test-browser
test-browser: ## test the live map in Chromium; SHOTS=dir keeps screenshots
	MUSTER_TEST_SHOTS='$(abspath $(SHOTS))' go test -tags browser -count 1 ./consumers/dashboard

.PHONY: test-deploy
test-deploy: ## check the files in deploy/ with their tools' parsers; needs promtool and systemd-analyze
	cd deploy/parsers && go vet ./... && go test -count 1 ./...

.PHONY: faults
faults: ## kill, freeze and cut off real processes under load, and report what was lost; SHORT=1 makes one pass
	go test -tags faults -count 1 -timeout 30m -v $(if $(SHORT),-short) ./cmd/muster/internal/system

# The last release, which this version must stay compatible with.
RELEASED     := fc2b08db347a4f7fb2cbf09de46dc6730796e181
RELEASED_DIR := .cache/released-$(RELEASED)

APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF         := $(CURDIR)/.cache/apidiff-$(APIDIFF_VERSION)/apidiff

.PHONY: compat
compat: build $(RELEASED_DIR)/api ## hold the Go API, the flags and a live upgrade against the last release; needs git history
	$(APIDIFF) -m -incompatible $(RELEASED_DIR)/api $(MODULE) > bin/api-breaks.txt 2> bin/apidiff.log || { cat bin/apidiff.log; false; }
	@if grep . bin/api-breaks.txt; then echo 'These changes break programs that were written against the release.'; false; fi
	MUSTER_TEST_RELEASED=$(CURDIR)/$(RELEASED_DIR)/muster MUSTER_TEST_CURRENT=$(CURDIR)/bin/muster \
		go test -tags compat -count 1 -timeout 10m -v ./cmd/muster/internal/compat

$(RELEASED_DIR)/api: | $(APIDIFF)
	@git cat-file -e $(RELEASED) || { echo 'The release is not in this clone: run git fetch --unshallow.'; false; }
	rm -rf $(@D)
	mkdir -p $(@D)
	git archive $(RELEASED) | tar -x -C $(@D)
	cd $(@D) && go build -buildvcs=false -o muster ./cmd/muster && $(APIDIFF) -m -w api $(MODULE)

$(APIDIFF):
	GOBIN=$(@D) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

.PHONY: lint lint-go lint-scripts
lint: lint-go lint-scripts ## run every linter and type checker

lint-go: $(GOLANGCI_LINT)
	$(GOLANGCI_LINT) run
	$(GOLANGCI_LINT) run --build-tags real,browser,faults,mutants,compat

lint-scripts: $(PYTHON_TOOLS)/.installed
	$(PYTHON_TOOLS)/shellcheck .ci/run $$(git ls-files '*.sh')
	git ls-files -z '*.py' | xargs -0 -r $(PYTHON_TOOLS)/ruff check --cache-dir .cache/ruff
	git ls-files -z '*.py' | xargs -0 -r $(PYTHON_TOOLS)/ruff format --check --cache-dir .cache/ruff
	git ls-files -z '*.py' | xargs -0 -r $(PYTHON_TOOLS)/mypy --strict --ignore-missing-imports --cache-dir .cache/mypy

.PHONY: lint-js
lint: lint-js
lint-js: $(JS_TOOLS)/.installed
	NODE_PATH=$(JS_TOOLS) $(JS_TOOLS)/.bin/eslint --config .ci/js/eslint.config.cjs --max-warnings 0 consumers/dashboard/static
	$(JS_TOOLS)/.bin/tsc --project .ci/js

$(JS_TOOLS)/.installed: .ci/js/package.json .ci/js/package-lock.json
	mkdir -p .cache/js
	cp $^ .cache/js
	cd .cache/js && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

.cache/golangci-lint-%/golangci-lint:
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*

$(PYTHON_TOOLS)/.installed: .ci/requirements.txt
	python3 -m venv $(dir $(PYTHON_TOOLS))
	$(PYTHON_TOOLS)/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

.PHONY: dist
dist: $(addprefix dist-,$(PLATFORMS)) ## build dist/*.tar.gz for Linux and macOS, on amd64 and arm64
	cd dist && shasum -a 256 muster-$(VERSION)-*.tar.gz > SHA256SUMS

dist-%: NAME = muster-$(VERSION)-$*
dist-%:
	rm -rf dist/$(NAME)
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) $(BUILD) -trimpath -o dist/$(NAME)/muster ./cmd/muster
	cp -R $(wildcard README.md LICENSE docs) schemas/*.avsc dist/$(NAME)
	tar -C dist -czf dist/$(NAME).tar.gz $(NAME)
	rm -r dist/$(NAME)

.PHONY: docs
docs: ## rewrite what follows from the table of fields, and the reference in docs/commands.md from the help
	go run ./internal/fields/generate
	UPDATE=1 go test -count 1 -run TestReferenceMatchesTheCommands ./cmd/muster/internal/cli

.PHONY: papers
papers: ## rerun each paper's main comparison and judge its claims; SEEDS=N, PAPER=name
	@go run ./bench/papers -seeds $(or $(SEEDS),3) -only '$(PAPER)'

.PHONY: clean
clean: ## remove what the other targets built
	rm -rf bin dist .cache bench/out

.PHONY: help
help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-14s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

.PHONY: chaos
chaos: ## simulate the stages under faults for 10,000 seeds, and show that the simulation can fail
	MUSTER_SIM_SEEDS=10000 go test -count=1 -timeout 1h -tags mutants -v ./pipeline/internal/sim

STREAMS_PEER := mvn --batch-mode --quiet --file bench/peers/streams/pom.xml

.PHONY: bench-stream lint-java
bench-stream: build ## measure the pipeline beside Kafka Streams, on Linux; needs Java 17, Maven and redis-server; ONLY=phase,..., DATA=dir
	$(STREAMS_PEER) compiler:compile dependency:copy-dependencies
	go run ./bench/stream -only '$(ONLY)' -data '$(DATA)'

lint: lint-java
lint-java:
	$(STREAMS_PEER) compiler:compile checkstyle:check

SOLVER_PEERS := .cache/solver-peers/bin

.PHONY: bench-quality
bench-quality: build ## measure best's utility against each instance's reference; DATA=dir
	python3 bench/solver/quality.py '$(or $(DATA),$(error name the folder of instances with DATA=dir))'

.PHONY: bench-solver
bench-solver: build $(SOLVER_PEERS)/.installed $(if $(ONLY),,bench-quality) ## measure best beside HiGHS and PyVRP, and as rounds grow; DATA=dir, ONLY=highs,pyvrp,scaling,dense
	$(SOLVER_PEERS)/python bench/solver/speed.py '$(or $(DATA),$(error name the folder of instances with DATA=dir))' --only '$(ONLY)'

$(SOLVER_PEERS)/.installed: bench/peers/solvers/requirements.txt
	python3 -m venv $(dir $(SOLVER_PEERS))
	$(SOLVER_PEERS)/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
