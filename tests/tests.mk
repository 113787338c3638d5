# The test suites. Files are found by name: tests/unit/*/test_*.c, tests/http/test_*.c, tests/service/test_*.py.

# Debian's Python modules belong to Debian's interpreter.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
AUDIO_PACKAGES := sox libsox-fmt-mp3 lame flac
TEST_PACKAGES := libcmocka-dev libcurl4-openssl-dev curl openssl python3-pytest python3-numpy python3-scipy \
	python3-jsonschema tzdata python3-openpyxl $(AUDIO_PACKAGES)
PYTEST = FFTD=$(abspath $(BUILD)/fftd) $(PYTHON) -B -m pytest -q -p no:cacheprovider

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/unit/*/test_*.c)))
HTTP_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/http/test_*.c)))

ASAN = BUILD=$(BUILD)/asan SANITIZE=address,undefined
TSAN = BUILD=$(BUILD)/tsan SANITIZE=thread

.PHONY: test test-asan test-tsan test-built test-unit test-http test-service

test:
	@.ci/need $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@+$(SUBMAKE) --output-sync=target test-built

test-asan:
	@+$(MAKE) --no-print-directory $(ASAN) test

# A unit test that starts no thread has no race to show.
THREADED_TESTS = $(patsubst %.c,$(BUILD)/tsan/%,$(shell grep -lE 'pthread|sharing|pool' tests/unit/*/test_*.c))
test-tsan:
	@+$(MAKE) --no-print-directory $(TSAN) UNIT_TESTS='$(THREADED_TESTS)' test

test-built: test-unit test-http test-service

test-unit: $(UNIT_TESTS:%=%.run)

test-http: $(HTTP_TESTS:%=%.run)

test-service: $(BUILD)/fftd
	$(PYTEST) tests/service

$(BUILD)/tests/%.run: $(BUILD)/tests/%
	@FFTD=$(abspath $(BUILD)/fftd) $<

$(HTTP_TESTS:%=%.run): $(BUILD)/fftd

$(BUILD)/libsupport.a: $(call objects_in,tests/support)
	@rm -f $@
	@$(AR) qcs $@ $^

# A test in tests/unit/server is of the file that it is named after.
$(foreach object,$(SERVER_OBJECTS),$(eval $(BUILD)/tests/unit/server/test_$(basename $(notdir $(object))): $(object)))
$(BUILD)/tests/unit/server/test_pool: $(BUILD)/server/cpu_fence.o

$(UNIT_TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libfftd.a
	@$(LINK) -o $@ $(filter %.o,$^) $(filter %.a,$^) -lcmocka $(API_LIBS)

$(HTTP_TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libfftd.a
	@$(LINK) -o $@ $^ -lcmocka -lcurl $(API_LIBS)
