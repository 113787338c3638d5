# libFuzzer under ASan and UBSan. `make test-fuzz` is a short seeded run from the seeds alone. `make fuzz` gives each
# target FUZZ_S seconds, and keeps what it learns for the next run. FUZZERS picks targets; findings land in build/fuzz.

FUZZERS ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_S ?= 300
FUZZ_BUILD = BUILD=$(BUILD)/fuzz CC=clang SANITIZE=address,undefined,fuzzer-no-link CFLAGS=-O1

.PHONY: fuzz test-fuzz

fuzz: FUZZ_FLAGS = -max_total_time=$(FUZZ_S) $(BUILD)/fuzz/corpus/NAME
test-fuzz: FUZZ_FLAGS = -seed=1 -runs=15000
fuzz test-fuzz:
	@.ci/need $(BUILD_PACKAGES) clang libclang-rt-dev python3 $(AUDIO_PACKAGES)
	@rm -rf $(BUILD)/fuzz/seeds
	@$(PYTHON) -B tests/fuzz/seeds.py $(BUILD)/fuzz/seeds
	@+$(SUBMAKE) --silent $(FUZZ_BUILD) FUZZ_FLAGS='$(FUZZ_FLAGS)' $(FUZZERS:%=run-fuzzer/%)

run-fuzzer/%: $(BUILD)/tests/fuzz/fuzz_%
	@mkdir -p $(BUILD)/corpus/$*
	@$< -timeout=20 -print_funcs=0 -artifact_prefix=$(BUILD)/$*- $(subst NAME,$*,$(FUZZ_FLAGS)) $(BUILD)/seeds/$* \
		2>$(BUILD)/$*.log || { grep -v '^#' $(BUILD)/$*.log | tail -n 50; exit 1; }
	@echo "$*: $$(tail -n 1 $(BUILD)/$*.log)"

$(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz_*.c)): %: %.o $(BUILD)/tests/fuzz/fuzz.o $(BUILD)/libfftd.a
	@$(LINK) -fsanitize=fuzzer -o $@ $^ $(API_LIBS)
