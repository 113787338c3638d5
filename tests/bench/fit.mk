# make bench-fit: gaps=fit over HTTP beside astropy's fast Lomb-Scargle, and its cost as the signal grows.

BENCH_PARTS += fit

.PHONY: bench-fit

bench-fit: $(BUILD)/fftd | bench-packages
	@.ci/need python3-astropy
	@$(BENCH_PYTHON) tests/bench/fit.py $(BENCH_DIR)/fit.tsv
