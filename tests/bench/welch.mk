# make bench-welch: Welch's method over HTTP beside scipy.signal.welch, and its memory as segments multiply.

BENCH_PARTS += welch

.PHONY: bench-welch

bench-welch: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/welch.py $(BENCH_DIR)/welch.tsv
