# The tests on other platforms, all from one Linux x86-64 machine. The Makefile includes this file.
#
# Each target works in build/NAME, on a copy of the tests, and compiles the C that Cython wrote for the build in place.
# ARGS replaces the tests that it runs. Other Pythons come from conda-forge, by micromamba. Debian's packages:
#   test-arm       gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
#   test-windows   wine wine64 gcc-mingw-w64-x86-64-win32
#   test-clang     clang

NEWEST_PYTHON ?= 3.15
EMULATED_PYTHON ?= 3.14

# The tests of the kernels, and of what drives them.
KERNEL_TESTS := $(addprefix tests/,runtime linalg presolve ipm pdhg kkt vertex proofs driver)
# Each run of a batch starts a Python, which takes Wine seconds, and the manual's commands need a shell.
WINDOWS_TESTS := $(KERNEL_TESTS) $(addprefix tests/,formats analysis released cli) \
  $(foreach name,batch manual tutorial,--ignore-glob '*/test_$(name)*')
MODULES := ipmsolve/_cyutility $(basename $(shell find ipmsolve -name '*.pyx'))
# As setup.py compiles the abi3 wheel, with what it inherits from Python's own flags.
WHEEL_FLAGS := -shared -O3 -fno-math-errno -fwrapv -DNDEBUG -DPy_LIMITED_API=0x030B0000
OWN_HEADERS = -I"$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"
PYTEST := -m pytest -q -p no:cacheprovider
# Tests call the kernels directly, with BLAS not held to one thread as in a solve, and its threads would spin.
test-newest test-arm test-windows test-clang test-sanitizers: export OPENBLAS_NUM_THREADS := 1

conda_python = rm -rf $(@D) && micromamba create --quiet --yes --prefix $(CURDIR)/$(@D) --channel conda-forge \
  --platform $(1) 'python=$(2).*=*_cp$(subst .,,$(2))'
# Installs the dependencies into the folder $(1), as wheels for the platforms $(2).
foreign_wheels = $(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
  | $(PIP) --no-compile --target $(1) --only-binary :all: --python-version $(EMULATED_PYTHON) \
    $(addprefix --platform ,$(2)) --requirement /dev/stdin pytest colorama

# Fills build/$(1)/tree with the tests, what they read, and the folders $(2).
define copy_tests
rm -rf build/$(1)/tree && mkdir -p build/$(1)/tree
tar -c --exclude '*.so' --exclude __pycache__ tests examples benchmarks docs $(2) \
  README.md Makefile platforms.mk pyproject.toml netlib_fetch.py netlib_manifest.tsv | tar -x -C build/$(1)/tree
endef

# The same with the package, and its kernels as compiled for that target.
define build_tree
$(MAKE) --no-print-directory --file platforms.mk --jobs $(JOBS) BIN=$(BIN) kernels-$(1)
$(call copy_tests,$(1),ipmsolve)
cp -R build/$(1)/kernels/ipmsolve build/$(1)/tree
endef

.PHONY: test-newest $(foreach name,arm windows clang sanitizers,test-$(name) kernels-$(name))

# The tree has no package, so the tests meet the wheel.
test-newest: $(call needs) build/newest/python/.ready ## Build the abi3 wheel here, and test it on the newest Python
	rm -f build/newest/*.whl
	IPMSOLVE_ABI3=1 $(BIN)/python -m pip --disable-pip-version-check wheel --quiet --no-build-isolation --no-deps \
	  --wheel-dir build/newest .
	build/newest/python/bin/python -m pip --disable-pip-version-check uninstall --quiet --yes ipmsolve
	build/newest/python/bin/python -m pip --disable-pip-version-check install --quiet build/newest/*.whl pytest matplotlib
	$(call copy_tests,newest)
	cd build/newest/tree && ../python/bin/ipmsolve examples/planning.mps --exact --quiet
	cd build/newest/tree && ../python/bin/python $(PYTEST) $(or $(ARGS),--ignore tests/test_layers.py)

build/newest/python/.ready:
	$(call conda_python,linux-64,$(NEWEST_PYTHON)) pip
	@touch $@

# qemu shows neither ARM's order of memory accesses nor its speed. Its default processor has SVE and signed pointers,
# which it emulates very slowly. It cannot start a second Python, and crashes when a process with threads forks.
test-arm: $(call needs) build/arm/python/.ready ## Test the kernels on aarch64, under qemu
	$(call build_tree,arm)
	cd build/arm/tree && qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu ../python/bin/python$(EMULATED_PYTHON) \
	  $(PYTEST) --assert=plain -k 'not without_room and not of_a_fork' $(or $(ARGS),$(KERNEL_TESTS))

build/arm/python/.ready:
	$(call conda_python,linux-aarch64,$(EMULATED_PYTHON))
	$(call foreign_wheels,$(@D)/lib/python$(EMULATED_PYTHON)/site-packages,manylinux_2_28_aarch64 manylinux2014_aarch64)
	@touch $@

kernels-arm: $(MODULES:%=build/arm/kernels/%.so)
build/arm/kernels/%.so: build/c/%.c
	@mkdir -p $(@D)
	@aarch64-linux-gnu-gcc $(WHEEL_FLAGS) -fPIC -Ibuild/arm/python/include/python$(EMULATED_PYTHON) $< -o $@ -lm

# Wine 8 needs Microsoft's own C library, and crashes in OpenBLAS's kernels for Haswell. It gives Python no console,
# and no file either, for its standard streams: only pipes. Its prefix links to /, and the dot in that name keeps
# setuptools from searching it for packages.
WINE := WINEPREFIX=$(CURDIR)/build/windows/wine.prefix WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b' OPENBLAS_CORETYPE=Sandybridge
test-windows: SHELL := bash
test-windows: $(call needs) build/windows/python/.ready ## Test on Windows, under Wine, with the kernels as mingw compiles them
	$(call build_tree,windows)
	set -o pipefail && cd build/windows/tree && true | $(WINE) wine ../python/python.exe \
	  $(PYTEST) $(or $(ARGS),$(WINDOWS_TESTS)) 2>&1 | tee ../pytest.log
	@tail -n 1 build/windows/pytest.log | grep -q ' passed'  # Wine exits with 0 after a crash

# Python's module for WMI crashes under Wine, and is optional. The kernels must share Python's C library, ucrt.
build/windows/python/.ready:
	$(call conda_python,win-64,$(EMULATED_PYTHON))
	$(call foreign_wheels,$(@D)/Lib/site-packages,win_amd64)
	rm $(@D)/DLLs/_wmi.pyd
	x86_64-w64-mingw32-gcc -dumpspecs | sed 's/-lmsvcrt/-lucrt/g' > build/windows/ucrt.specs
	$(WINE) wine winecfg -v win10
	@touch $@

kernels-windows: $(MODULES:%=build/windows/kernels/%.pyd)
build/windows/kernels/%.pyd: build/c/%.c
	@mkdir -p $(@D)
	@x86_64-w64-mingw32-gcc -specs=build/windows/ucrt.specs $(WHEEL_FLAGS) -D_UCRT -Ibuild/windows/python/include $< \
	  build/windows/python/python3.dll -o $@

# It is the compiler of macOS. The fuzz test is left out, since it compiles kernels of its own.
test-clang: $(call needs,test) ## Test the kernels as Clang compiles them
	$(call build_tree,clang)
	cd build/clang/tree && $(abspath $(BIN))/python $(PYTEST) -k 'not test_fuzz' $(or $(ARGS),$(KERNEL_TESTS) tests/formats)

kernels-clang: $(MODULES:%=build/clang/kernels/%.so)
build/clang/kernels/%.so: build/c/%.c
	@mkdir -p $(@D)
	@clang $(WHEEL_FLAGS) -fPIC $(OWN_HEADERS) $< -o $@ -lm

# Python is not built with the sanitizers, so their library is loaded first, and Python's small blocks come from
# malloc. It frees little at exit, so leaks are not looked for. The first finding ends the run, and --capture=sys lets
# its report through. The address sanitizer cannot work under `ulimit -v`, so the test that sets such a limit is left out.
test-sanitizers: $(call needs,test) ## Test the kernels under the address and undefined-behaviour sanitizers
	$(call build_tree,sanitizers)
	cd build/sanitizers/tree && LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so.6)" \
	  PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:$$ASAN_OPTIONS \
	  $(abspath $(BIN))/python $(PYTEST) --capture=sys -k 'not without_room' \
	  $(or $(ARGS),$(KERNEL_TESTS) tests/formats)

# Without -fwrapv, which MSVC lacks, an overflow of a signed integer is a finding.
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
kernels-sanitizers: $(MODULES:%=build/sanitizers/kernels/%.so)
build/sanitizers/kernels/%.so: build/c/%.c
	@mkdir -p $(@D)
	@gcc -shared -fPIC -O1 -g1 -DNDEBUG $(SANITIZERS) $(OWN_HEADERS) $< -o $@ -lm
