# `make help` lists the targets and variables.

PROFILE  ?= quick
OUT      ?= results
GO       ?= go
PACKAGES ?= ./...

# IPOPT is built in when pkg-config finds it. The shell asks at each use, so that
# `make deps reproduce` sees what deps has just installed.
GO_ENV = IPOPT='$(IPOPT)' GO='$(GO)'; . scripts/ipopt-env
STATIC = CGO_ENABLED=0 $(GO) build

COMMIT  := $(shell git describe --always --dirty --abbrev=12 2>/dev/null)
LDFLAGS := -X github.com/nrlalm/nrlalm/experiments/internal/harness.commit=$(COMMIT) -X main.commit=$(COMMIT)
LINT    := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
VERSION  = $(shell sed -n 's/^version = "\(.*\)"/\1/p' pyproject.toml)
DIST     = nrlalm-$(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)

PYTHON_FILES = $(shell git ls-files '*.py')

# $(call flag,NAME,VALUE) is the flag with its value quoted for the shell, or nothing.
flag = $(if $(2),-$(1) '$(subst ','\'',$(patsubst ~/%,$(HOME)/%,$(2)))')
COMMON    = $(call flag,profile,$(PROFILE)) $(call flag,out,$(OUT)) $(call flag,data-dir,$(DATA_DIR)) \
	$(call flag,memory,$(MEMORY))
REPRODUCE = bin/reproduce $(COMMON) $(call flag,datasets,$(DATASETS))
ON_SLURM  = -slurm $(call flag,partition,$(SLURM_PARTITION)) $(call flag,account,$(SLURM_ACCOUNT)) \
	$(call flag,time,$(SLURM_TIME)) $(foreach option,$(SLURM_OPTIONS),$(call flag,sbatch,$(option)))

.NOTPARALLEL:
.PHONY: help deps build lib wheel reproduce fig-mechanism table-libsvm fig-stochastic cute redraw \
	reproduce-slurm cute-slurm data test lint lint-python bench dist reference clean

help: ## List the targets and variables
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' Makefile
	@printf '%s\n' '' \
		'  PROFILE=quick|paper  OUT=folder  DATA_DIR=folder  DATASETS=a,b  MEMORY=16G' \
		'  IPOPT=no|system (none, or not conda'\''s)  ARGS="more flags"  MIRROR=url (for data)' \
		'  SLURM_PARTITION=name  SLURM_ACCOUNT=name  SLURM_TIME=hh:mm:ss' \
		'  SLURM_OPTIONS="--qos=long --constraint=avx2" (for every sbatch)'

deps: ## Install IPOPT (conda-forge, else apt or Homebrew) and the Go modules
	@[ "$(IPOPT)" = no ] || IPOPT='$(IPOPT)' scripts/install-ipopt
	$(GO) mod download

build: ## Build the programs into bin/
	@$(GO_ENV); $(GO) build -tags "$$tags" -ldflags '$(LDFLAGS)' -o bin/ ./experiments/...
	@$(STATIC) -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

lib: ## Build bin/libnrlalm.so, with bin/include/ and bin/nrlalm.pc; needs Linux and a C compiler
	@CGO_ENABLED=1 $(GO) build -tags lib -buildmode=c-shared -trimpath -o bin/libnrlalm.so \
		-ldflags "-s $(LDFLAGS) -extldflags \"-Wl,-soname,libnrlalm.so -T '$$PWD/cmd/nrlalm/lib.ld'\"" ./cmd/nrlalm
	@rm -f bin/libnrlalm.h
	@cp -R cmd/nrlalm/include bin/
	@sed 's/@VERSION@/$(VERSION)/' cmd/nrlalm/nrlalm.pc.in >bin/nrlalm.pc

wheel: ## Build the Python package, with that library inside, into dist/
	@GO='$(GO)' python3 -B python/build_backend.py dist

reproduce: build ## Run the paper's experiments and their audits, and say which claims hold
	@$(REPRODUCE) $(ARGS)

fig-mechanism: build ## Figure 5.1
	@$(REPRODUCE) -only paramregion,errororder $(ARGS)

table-libsvm: build ## Table 5.1, and its audit
	@$(REPRODUCE) -only libsvmtiming $(ARGS)

fig-stochastic: build ## Figure 5.2, and its audit
	@$(REPRODUCE) -only stochbudget $(ARGS)

cute: build ## Race auto, IPOPT and the paper's methods on the CUTE models; ARGS go to bin/cute
	@bin/reproduce $(COMMON) -only cute -- $(ARGS)

redraw: build ## Make the figures, tables and report again, without solving
	@$(REPRODUCE) -redraw $(ARGS)

reproduce-slurm: build ## Run everything as Slurm job arrays
	@$(REPRODUCE) $(ON_SLURM) $(ARGS)

cute-slurm: build ## Run the CUTE race as Slurm job arrays
	@bin/reproduce $(COMMON) $(ON_SLURM) -only cute -- $(ARGS)

data: build ## Download the small sets whole and an excerpt of each other; or DATASETS=a,b, all or cute
	@bin/fetchdata $(call flag,data-dir,$(DATA_DIR)) $(call flag,datasets,$(DATASETS)) $(call flag,mirror,$(MIRROR)) $(ARGS)

test: ## Run the tests; PACKAGES=./solvers/... and RUN=pattern pick some
	@$(GO_ENV); $(GO) test -count=1 -timeout 2h -tags "$$tags" $(PACKAGES) -run '$(RUN)'
	@$(if $(RUN),,$(if $(filter ./... ./cmd/%,$(PACKAGES)),export GO='$(GO)'; scripts/test-pyomo && scripts/test-python))

lint: ## Run go vet and golangci-lint; with IPOPT, and so a C compiler, on the C library too
	@test -x bin/tools/golangci-lint || GOBIN="$(CURDIR)/bin/tools" $(GO) install $(LINT)
	@$(GO_ENV); tags=$${tags:+$$tags,lib}; $(GO) vet -tags "$$tags" $(PACKAGES) && bin/tools/golangci-lint run --build-tags "$$tags" $(PACKAGES)

lint-python: ## Run ruff and mypy on all the Python; .ci/environment.yml has their versions
	ruff check --no-cache $(PYTHON_FILES)
	ruff format --no-cache --check $(PYTHON_FILES)
	mypy --cache-dir /dev/null $(PYTHON_FILES)

bench: build ## Measure our speed against NumPy/SciPy, IPOPT and the memory limit
	@bin/bench $(call flag,out,$(OUT)) $(call flag,data-dir,$(DATA_DIR)) $(call flag,datasets,$(DATASETS)) $(ARGS)

dist: build ## Pack static programs (no IPOPT), MNIST and the docs into dist/
	rm -rf dist/$(DIST)
	$(STATIC) -trimpath -ldflags '-s $(LDFLAGS)' -o dist/$(DIST)/bin/ ./experiments/... ./cmd/...
	bin/fetchdata -mnist-originals -data-dir dist/$(DIST)/mnist
	cp -R README.md REPRODUCE.md CHANGELOG.md LICENSE docs dist/$(DIST)/
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST)

reference: ## Replace results/reference/ with the run in OUT, less its bulky files
	@scripts/keep-reference '$(OUT)' results/reference

clean: ## Remove bin/ and dist/; results, data and .ipopt/ stay
	rm -rf bin dist
