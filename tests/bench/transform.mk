# Transforms beside FFTW. KERNEL=avx2 caps the vector level. FFTW's measured plans are kept for the next run.

BENCH_PARTS += fft any-length
KERNEL ?= auto

.PHONY: bench-fft bench-any-length

bench-fft bench-any-length: bench-%: bench-packages
	@+$(SUBMAKE) --silent $(BENCH_DIR)/transform >&2
	@$(BENCH_DIR)/transform $* $(KERNEL) $(BENCH_DIR)/$*.tsv $(BENCH_DIR)/fftw.wisdom

$(BENCH_DIR)/transform: $(BUILD)/tests/bench/transform.o $(CORE_OBJECTS)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ -lfftw3 -lm
