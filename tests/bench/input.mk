# make bench-csv: a large table beside numpy.loadtxt. make bench-formats: how each input format's cost grows.

BENCH_PARTS += csv formats

.PHONY: bench-csv bench-formats

bench-csv: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/csv_speed.py $(BENCH_DIR)/csv.tsv

bench-formats: $(BUILD)/fftd | bench-packages
	@.ci/need $(AUDIO_PACKAGES)
	@$(BENCH_PYTHON) tests/bench/formats.py
