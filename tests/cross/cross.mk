# Other CPUs, under qemu: the daemon, and the unit tests of core/ and api/number, on aarch64; the daemon on older x86-64.

ARM_CC ?= aarch64-linux-gnu-gcc
HOST_IS_X86 := $(filter x86_64,$(shell uname -m))
CROSS_PACKAGES := qemu-user $(if $(HOST_IS_X86),gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
EMULATED_TESTS := $(patsubst %.c,$(BUILD)/%.qemu,$(sort $(wildcard $(patsubst %,tests/unit/%/test_*.c,core analysis number))))

ARM_LIBRARIES := $(filter %-dev,$(BUILD_PACKAGES))
ARM_SYSROOT := $(abspath $(BUILD))/aarch64-sysroot
ARM_MAKE = $(MAKE) BUILD=$(BUILD)/aarch64 CC='$(ARM_CC) --sysroot=$(ARM_SYSROOT)' CPPFLAGS=-Itests/cross WERROR=1

.PHONY: test-cross test-arm test-arm-daemon arm-sysroot test-old-x86 test-emulated

test-cross:
	@.ci/need $(BUILD_PACKAGES) $(TEST_PACKAGES) $(CROSS_PACKAGES)
	@+$(SUBMAKE) --output-sync=target test-arm $(if $(HOST_IS_X86),test-old-x86)

# Fetched again only when the build's list of libraries changes.
arm-sysroot:
	@test "$$(cat $(ARM_SYSROOT)/packages.txt 2>/dev/null)" = '$(ARM_LIBRARIES)' || { \
		tests/cross/make-sysroot $(ARM_SYSROOT) $(ARM_LIBRARIES) && echo '$(ARM_LIBRARIES)' >$(ARM_SYSROOT)/packages.txt; }

test-arm: test-arm-daemon
	@+$(ARM_MAKE) test-emulated

test-arm-daemon: arm-sysroot
	@+$(ARM_MAKE) all
	FFTD_ARM=$(abspath $(BUILD))/aarch64/fftd QEMU_LD_PREFIX=$(ARM_SYSROOT) PYTHONPATH=tests/service \
		$(PYTEST) tests/cross -k cortex

test-old-x86: $(BUILD)/fftd
	PYTHONPATH=tests/service $(PYTEST) tests/cross -k 'not cortex'

# The rest is for the make that test-arm starts. EMULATED tells a test to keep to its shorter cases.
test-emulated: $(EMULATED_TESTS:%=%.run)

$(EMULATED_TESTS:%=%.run): %.run: %
	@EMULATED=1 qemu-aarch64 -cpu cortex-a72 $<

$(EMULATED_TESTS): %.qemu: %.o $(call objects_in,core api/number tests/support)
	@$(LINK) -static -o $@ $^ -lm
