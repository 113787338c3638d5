# Other CPUs, under qemu: the unit tests of core/ and api/number on aarch64, and the daemon on older x86-64 models.

ARM_CC ?= aarch64-linux-gnu-gcc
HOST_IS_X86 := $(filter x86_64,$(shell uname -m))
CROSS_PACKAGES := qemu-user $(if $(HOST_IS_X86),gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
EMULATED_TESTS := $(patsubst %.c,$(BUILD)/%.qemu,$(sort $(wildcard $(patsubst %,tests/unit/%/test_*.c,core analysis number))))

.PHONY: test-cross test-arm test-old-x86 test-emulated

test-cross:
	@.ci/need $(BUILD_PACKAGES) $(TEST_PACKAGES) $(CROSS_PACKAGES)
	@+$(SUBMAKE) --output-sync=target test-arm $(if $(HOST_IS_X86),test-old-x86)

test-arm:
	@+$(MAKE) BUILD=$(BUILD)/aarch64 CC=$(ARM_CC) CPPFLAGS=-Itests/cross WERROR=1 test-emulated

test-old-x86: $(BUILD)/fftd
	PYTHONPATH=tests/service $(PYTEST) tests/cross

# The rest is for the make that test-arm starts. EMULATED tells a test to keep to its shorter cases.
test-emulated: $(EMULATED_TESTS:%=%.run)

$(EMULATED_TESTS:%=%.run): %.run: %
	@EMULATED=1 qemu-aarch64 -cpu cortex-a72 $<

$(EMULATED_TESTS): %.qemu: %.o $(call objects_in,core api/number tests/support)
	@$(LINK) -static -o $@ $^ -lm
