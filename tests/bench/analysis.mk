# make bench-analysis: a spectrogram beside Welch's method, and one heavy request with a second worker idle.

BENCH_PARTS += analysis

.PHONY: bench-analysis

bench-analysis: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/analysis.py $(BENCH_DIR)/analysis.tsv
