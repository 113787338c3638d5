# Streams: many writers and watchers, many watchers of one, and the cost of an append.

BENCH_PARTS += streams

.PHONY: bench-streams

bench-streams: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/streams.py
