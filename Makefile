# `make help` lists the targets and variables.

PROFILE ?= quick
OUT     ?= results
GO      ?= go

# IPOPT is built in when pkg-config finds it. The shell asks at each use, so that
# `make deps reproduce` sees what deps has just installed.
HAVE_IPOPT = [ "$(IPOPT)" != no ] && pkg-config --exists ipopt 2>/dev/null
GO_ENV     = if $(HAVE_IPOPT); then export CGO_ENABLED=1; tags=ipopt; else export CGO_ENABLED=0; tags=; fi

COMMIT  := $(shell git describe --always --dirty --abbrev=12 2>/dev/null)
LDFLAGS := -X github.com/nrlalm/nrlalm/experiments/internal/machine.commit=$(COMMIT)
LINT    := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
DIST     = nrlalm-$(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)

# $(call flag,NAME,VALUE) is the flag with its value quoted for the shell, or nothing.
flag = $(if $(2),-$(1) '$(subst ','\'',$(patsubst ~/%,$(HOME)/%,$(2)))')
REPRODUCE = bin/reproduce $(call flag,profile,$(PROFILE)) $(call flag,out,$(OUT)) \
	$(call flag,data-dir,$(DATA_DIR)) $(call flag,datasets,$(DATASETS)) $(call flag,memory,$(MEMORY)) $(ARGS)

.NOTPARALLEL:
.PHONY: help deps build reproduce fig-mechanism table-libsvm fig-stochastic redraw \
	reproduce-slurm data test lint bench dist reference clean

help: ## List the targets and variables
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' Makefile
	@printf '%s\n' '' \
		'  PROFILE=quick|paper  OUT=folder  DATA_DIR=folder  DATASETS=a,b  MEMORY=16G' \
		'  IPOPT=no (build without it)  ARGS="more flags"  MIRROR=url (for data)' \
		'  SLURM_PARTITION=name  SLURM_ACCOUNT=name  SLURM_TIME=hh:mm:ss'

deps: ## Install IPOPT (apt or Homebrew) and the Go modules
	@scripts/install-ipopt
	$(GO) mod download

build: ## Build the programs into bin/
	@$(GO_ENV); $(GO) build -tags "$$tags" -ldflags '$(LDFLAGS)' -o bin/ ./experiments/...

reproduce: build ## Run everything, and print the verdict on each claim
	@$(REPRODUCE)

fig-mechanism: build ## Figure 5.1
	@$(REPRODUCE) -only paramregion,errororder

table-libsvm: build ## Table 5.1, and its audit
	@$(REPRODUCE) -only libsvmtiming

fig-stochastic: build ## Figure 5.2, and its audit
	@$(REPRODUCE) -only stochbudget

redraw: build ## Make the figures, tables and report again, without solving
	@$(REPRODUCE) -redraw

reproduce-slurm: build ## Run everything as Slurm job arrays
	@$(REPRODUCE) -slurm $(call flag,partition,$(SLURM_PARTITION)) \
		$(call flag,account,$(SLURM_ACCOUNT)) $(call flag,time,$(SLURM_TIME))

data: build ## Download the small official files, or DATASETS=a,b or DATASETS=all
	@bin/fetchdata $(call flag,data-dir,$(DATA_DIR)) $(call flag,datasets,$(DATASETS)) $(call flag,mirror,$(MIRROR)) $(ARGS)

test: ## Run the tests
	@$(GO_ENV); $(GO) test -count=1 -tags "$$tags" ./...

lint: ## Run go vet and golangci-lint
	@test -x bin/tools/golangci-lint || GOBIN="$(CURDIR)/bin/tools" $(GO) install $(LINT)
	@$(GO_ENV); $(GO) vet -tags "$$tags" ./... && bin/tools/golangci-lint run --build-tags "$$tags" ./...

bench: build ## Measure our speed against NumPy/SciPy, IPOPT and the memory limit
	@bin/bench $(call flag,out,$(OUT)) $(call flag,data-dir,$(DATA_DIR)) $(call flag,datasets,$(DATASETS)) $(ARGS)

dist: build ## Pack static programs (no IPOPT), MNIST and the docs into dist/
	rm -rf dist/$(DIST)
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s $(LDFLAGS)' -o dist/$(DIST)/bin/ ./experiments/...
	bin/fetchdata -mnist-originals -data-dir dist/$(DIST)/mnist
	cp -R README.md REPRODUCE.md LICENSE docs dist/$(DIST)/
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST)

reference: ## Replace results/reference/ with the run in OUT, less its bulky files
	@scripts/keep-reference '$(OUT)' results/reference

clean: ## Remove bin/ and dist/; results and data stay
	rm -rf bin dist
