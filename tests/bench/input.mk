# make bench-csv: a large table beside numpy.loadtxt. make bench-formats: how each input format's cost grows.
# make bench-recording: the memory that an hour of audio takes.

BENCH_PARTS += csv formats recording

.PHONY: bench-csv bench-formats bench-recording

bench-csv: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/csv_speed.py $(BENCH_DIR)/csv.tsv

bench-formats: $(BUILD)/fftd | bench-packages
	@.ci/need $(AUDIO_PACKAGES)
	@$(BENCH_PYTHON) tests/bench/formats.py

bench-recording: $(BUILD)/fftd | bench-packages
	@.ci/need $(AUDIO_PACKAGES)
	@$(BENCH_PYTHON) tests/bench/recording.py
