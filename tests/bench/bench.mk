# `make bench` runs every part in turn; `make bench-PART` runs one. A part adds itself to BENCH_PARTS in PART.mk,
# prints Markdown tables, and writes its headline ratios to $(BENCH_DIR)/PART.tsv as: label, peer, ratio, target.

BENCH_DIR := $(BUILD)/bench
BENCH_PACKAGES := g++ libfftw3-dev libfast-float-dev libdragonbox-dev wrk python3-fastapi python3-uvicorn \
	python3-uvloop python3-httptools python3-ujson python3-numpy python3-scipy python3-matplotlib
BENCH_PYTHON = FFTD=$(abspath $(BUILD)/fftd) KERNEL=$(KERNEL) PYTHONPATH=tests/service $(PYTHON) -B

.PHONY: bench bench-packages

bench-packages:
	@.ci/need $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@mkdir -p $(BENCH_DIR)

bench: bench-packages
	@for part in $(BENCH_PARTS); do $(MAKE) --no-print-directory bench-$$part || exit; done
	@$(BENCH_PYTHON) tests/bench/chart.py $(BENCH_DIR) $(BENCH_DIR)/performance.svg
