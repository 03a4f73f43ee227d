# Each target installs the Debian or Ubuntu packages that it needs, with sudo if you are not root.

BILLET := $(or $(CARGO_TARGET_DIR),target)/release/billet
export BILLET

# Ubuntu's Chromium is a snap, which cannot read /tmp.
ifneq ($(wildcard /snap/bin/chromium /usr/bin/chromium-browser),)
test: export TMPDIR := $(CURDIR)/out
endif

.PHONY: help build run serve test lint compat bench deb loadtest faulttest sizing targets valkeytest s3test clienttest imagetest clustertest freecadtest fuzz

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' Makefile

build: ## Make a release build
	scripts/install-packages build
	cargo build --release --locked

run: build ## Measure the example bracket and plan the clamp plate, with their files in out/
	mkdir -p out
	$(BILLET) export examples/bracket.json -o out/bracket.step
	$(BILLET) export examples/bracket.json -o out/bracket.svg
	$(BILLET) plan examples/clamp-plate.json -o out/clamp-plate.html
	$(BILLET) evaluate examples/bracket.json

serve: build ## Start the service on http://127.0.0.1:8080
	$(BILLET) serve

test: ## Run all tests
	scripts/install-packages build test
	mkdir -p out
	cargo test --release --locked --workspace --no-fail-fast
	python3 -B -m unittest discover --start-directory scripts/tests --pattern 'test_*.py'

lint: ## Check the format, lints and types of every language
	scripts/lint

compat: ## Check that programs written against the released crates still compile
	scripts/check-compat

bench: ## Run the benchmarks
	scripts/install-packages build
	cargo bench --locked --workspace --bench '*'

deb: build ## Build a Debian package into out/
	scripts/build-deb

loadtest: build ## Load a worker with a mix of routes; print throughput, p50, p99 and errors
	loadtests/mix

faulttest: build ## Kill workers and Redis under 1,000 jobs, and count the jobs
	loadtests/faults

targets: sizing
sizing: build ## Measure scaling, the cost of a cache hit, and memory over 10,000 requests
	loadtests/scaling
	loadtests/cache-hit
	loadtests/memory

valkeytest: ## Run the tests of jobs, the cache and Sentinel against Valkey
	scripts/check-valkey

s3test: ## Run the test of stored files against an S3 server
	scripts/check-s3

clienttest: build ## Generate a Python and a TypeScript client, and call every operation through both
	scripts/check-clients

imagetest: ## Build the Dockerfile with buildah, and run a job in the image; it needs root
	scripts/check-image

clustertest: ## Apply the manifests to a Kubernetes API server on loopback
	scripts/check-cluster

freecadtest: build ## Edit the FreeCAD files in FILES=folder, in FreeCAD and in billet, and compare the volumes
	scripts/check-freecad "$(FILES)"

fuzz: ## Fuzz each of the parsers for ten minutes
	scripts/fuzz 600
