# Transforms beside FFTW. KERNEL=avx2 caps the vector level. FFTW's measured plans take minutes to make, and are
# kept in WISDOM for the next run.

BENCH_PARTS += fft any-length seeded
KERNEL ?= auto
WISDOM ?= $(BENCH_DIR)/fftw.wisdom

.PHONY: bench-fft bench-any-length bench-seeded

bench-fft bench-any-length bench-seeded: bench-%: bench-packages
	@+$(SUBMAKE) --silent $(BENCH_DIR)/transform >&2
	@$(BENCH_DIR)/transform $* $(KERNEL) $(BENCH_DIR)/$*.tsv $(WISDOM)

$(BENCH_DIR)/transform: $(BUILD)/tests/bench/transform.o $(CORE_OBJECTS)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ -lfftw3 -lm
