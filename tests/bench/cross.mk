# make bench-cross: /cross over HTTP beside SciPy's coherence and csd.

BENCH_PARTS += cross

.PHONY: bench-cross

bench-cross: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/cross.py $(BENCH_DIR)/cross.tsv
