# `make help` lists the targets and their variables.

PYTHON ?= python3
VENV ?= .venv
DATA ?= data
RESULTS ?= results
PRECOND ?= auto
JOBS ?= 1
TIME_LIMIT ?= 120
ABI3 ?= 1

ifdef ENVIRONMENT
BIN := $(ENVIRONMENT)/bin
needs =
else
BIN := $(VENV)/bin
needs = $(VENV)/.installed $(addprefix $(VENV)/.extra-,$(1) $(EXTRAS))
endif

IPMSOLVE := $(BIN)/python -m ipmsolve
KERNELS := $(shell find ipmsolve -name '*.pyx' -o -name '*.pxd')
SETS := netlib kennington infeasible
# The fetcher skips what is there, and needs nothing but Python.
fetch = $(BIN)/python netlib_fetch.py --data "$(DATA)" $(if $(FROM),--from "$(FROM)") $(1)

# A set goes on from its earlier results, unless the solver has been edited since they were written.
edited = $(shell find ipmsolve \( -name '*.py' -o -name '*.pyx' -o -name '*.pxd' \) -newer "$(RESULTS)/$@.jsonl" 2>/dev/null)
resume = $(if $(FRESH)$(edited),,--resume)

PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet
# Installs one list of pyproject.toml without building the package, which would compile every kernel again.
define install_list
@$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1), sep="\n")' \
  | sed '/^ipmsolve/d' > $(VENV)/requirements.txt
$(PIP) --no-compile --requirement $(VENV)/requirements.txt
endef

define install
@echo "Installing into $(VENV) and compiling the kernels. This takes a few minutes, once."
$(call install_list,["build-system"]["requires"])
$(PIP) --no-build-isolation --editable .
endef

.PHONY: help run test test-tools test-pulp4 test-lowest docs wheel fetch $(SETS) bench bench-warm bench-fill bench-loops bench-exact bench-figures table-ken13 table-gill table-lowrank table-recycle
# Two pips must not work on one environment, nor two timed runs share the cores.
.NOTPARALLEL:

help: ## Show this
	@echo "Targets. Each sets up $(VENV) and fetches models as far as it needs to."
	@awk -F ':.*## ' '/^[a-z].*:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
	@echo
	@echo "Variables, as in: make netlib PRECOND=chol,hybrid JOBS=2"
	@printf '  %-16s %s\n' \
	  "PRECOND=a,b" "Preconditioners for a set ($(PRECOND))" \
	  "JOBS=N" "Runs at a time ($(JOBS))" \
	  "TIME_LIMIT=S" "Seconds for each run of a set ($(TIME_LIMIT))" \
	  "FRESH=1" "Start a set again; by default it resumes" \
	  "ARGS=..." "More arguments for the target's command" \
	  "DATA=DIR" "Where models are kept ($(DATA))" \
	  "FROM=DIR_OR_URL" "Another source of models" \
	  "RESULTS=DIR" "Where the results of sets go ($(RESULTS))" \
	  "EXTRAS=..." "Also install these extras: plot, cholmod, cluster" \
	  "ABI3=0" "Make the wheel for this Python alone; it is quicker on tiny models" \
	  "PYTHON=PATH" "The Python that makes $(VENV) ($(PYTHON))" \
	  "ENVIRONMENT=DIR" "Use this ready environment, and install nothing"

run: $(call needs) ## Solve an example
	$(IPMSOLVE) examples/planning.mps $(ARGS)

# cython-lint looks for pycodestyle on the PATH. It and mypy each use one core, so they run at once.
test: $(call needs,test plot bench cluster tools) ## Run the tests, the linters and the type checker
	$(BIN)/python -m pytest -q -n auto $(ARGS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@$(BIN)/mypy & PATH="$(BIN):$$PATH" $(BIN)/cython-lint $(KERNELS); lint=$$?; \
	  wait $$! && [ $$lint = 0 ] && echo "cython-lint: no findings"

test-tools: $(call needs,test bench tools applications) ## Test the adapters, with COBRApy and PyPSA
	$(BIN)/python -m pytest -q tests/adapters $(ARGS)

test-pulp4: ## Test the adapter on PuLP 4; needs PYTHON= 3.12 or later
	$(PYTHON) -m venv --clear build/pulp4
	build/pulp4/bin/python -m pip --disable-pip-version-check install --quiet pulp==4.3.1 pytest --editable .
	build/pulp4/bin/python -m pytest -q tests/adapters/test_pulp.py $(ARGS)

docs: $(call needs,docs) ## Build the manual into build/site; a broken link fails it
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m mkdocs build $(ARGS)
	@echo "Open build/site/index.html"

# Every ">=" of the package's own dependencies becomes "==", in an environment of its own.
test-lowest: ## Run the tests on the lowest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
	  | sed 's/>=/==/' > build/lowest/requirements.txt
	build/lowest/bin/python -m pip --disable-pip-version-check install --quiet \
	  --requirement build/lowest/requirements.txt pytest pytest-xdist --editable .
	build/lowest/bin/python -m pytest -q $(or $(ARGS),-n auto)

# The wheel is built from the source distribution, which proves that complete. auditwheel looks for patchelf on the PATH.
wheel: ## Build a manylinux wheel into dist
	$(PYTHON) -m venv --clear build/wheel
	build/wheel/bin/python -m pip --disable-pip-version-check install --quiet build auditwheel patchelf
	IPMSOLVE_ABI3=$(ABI3) build/wheel/bin/python -m build --outdir build/wheel/unrepaired
	PATH="$(CURDIR)/build/wheel/bin:$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/unrepaired/*.whl
	cp build/wheel/unrepaired/*.tar.gz dist

fetch: $(call needs) ## Fetch the three sets below into DATA
	$(call fetch,$(or $(ARGS),$(SETS)))

netlib: ## Solve Netlib's 98 models, and check their objectives
kennington: ## The same for the Kennington models
infeasible: ## The same for the infeasible models
$(SETS): $(call needs)
	$(call fetch,$@)
	@mkdir -p "$(RESULTS)"
	$(if $(resume),@[ ! -s "$(RESULTS)/$@.jsonl" ] || echo "Going on from $(RESULTS)/$@.jsonl; FRESH=1 starts again.")
	$(IPMSOLVE) batch "$(DATA)/$@" --precond $(PRECOND) --jobs $(JOBS) --time-limit $(TIME_LIMIT) \
	  --results "$(RESULTS)/$@.jsonl" --csv "$(RESULTS)/$@.csv" $(resume) $(ARGS)

bench: $(call needs,bench) ## Time ipmsolve beside HiGHS, Clarabel or an earlier commit
	$(call fetch,netlib kennington)
	$(BIN)/python -m benchmarks.bench "$(DATA)" $(ARGS)

bench-warm: $(call needs) ## Time solves from a basis beside cold ones
	$(call fetch,netlib kennington)
	$(BIN)/python -m benchmarks.warm "$(DATA)" $(ARGS)

bench-fill: $(call needs,bench) ## Time models whose factor fills in, beside version 0.2.0, HiGHS and our named methods
	$(call fetch,fill netlib kennington)
	$(BIN)/python -m benchmarks.fill "$(DATA)" $(ARGS)

bench-loops: $(call needs,bench) ## Time loops of edits and solves beside HiGHS
	$(call fetch,netlib kennington)
	$(BIN)/python -m benchmarks.loops "$(DATA)" $(ARGS)

bench-exact: $(call needs) ## Time exact solves beside SoPlex and QSopt_ex, which must be on the PATH
	$(call fetch,netlib)
	$(BIN)/python -m benchmarks.exact "$(DATA)" $(ARGS)

bench-figures: $(call needs,bench) ## Measure reading, start-up, memory and growth with size
	$(call fetch,afiro ken-18)
	$(BIN)/python -m benchmarks.reading "$(DATA)" $(ARGS)
	$(BIN)/python -m benchmarks.startup "$(DATA)" $(ARGS)
	$(BIN)/python -m benchmarks.memory "$(DATA)" $(ARGS)
	$(BIN)/python -m benchmarks.scaling $(ARGS)

# The paper's tolerance is the square root of machine epsilon.
table-ken13: $(call needs) ## Oliveira and Sorensen's Table 4.1
	$(call fetch,ken-13)
	$(IPMSOLVE) compare "$$(ls "$(DATA)"/kennington/ken-13.mps* | grep -v '\.bad$$' | head -n 1)" \
	  --precond ichol,lu,hybrid --paper --tol 1.5e-8 $(ARGS)

table-gill: $(call needs) ## Tables 2 and 3 of Gill, Murray, Ponceleon and Saunders
	$(call fetch,afiro)
	$(BIN)/python -m benchmarks.table_gill "$(DATA)" $(ARGS)

table-lowrank: $(call needs) ## Table 4 of Baryamureeba, Steihaug and Zhang
	$(call fetch,czprob d2q06c d6cube stocfor2 scsd8 dfl001 qap12 pds-20)
	$(BIN)/python -m benchmarks.table_lowrank "$(DATA)" $(ARGS)

table-recycle: $(call needs) ## Krylov steps and time with and without --recycle
	$(call fetch,netlib kennington)
	$(BIN)/python -m benchmarks.table_recycle "$(DATA)" $(ARGS)

include platforms.mk

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.exit("ipmsolve needs Python 3.11 or later: set PYTHON=" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	@touch $@

# The install is editable. A change to a kernel needs only a build in place.
$(VENV)/.installed: $(VENV)/.created pyproject.toml setup.py $(KERNELS)
	$(if $(filter-out $(KERNELS),$?),$(install),$(BIN)/python setup.py -q build_ext --inplace)
	@touch $@

$(VENV)/.extra-%: pyproject.toml | $(VENV)/.installed
	$(call install_list,["project"]["optional-dependencies"]["$*"])
	@touch $@
