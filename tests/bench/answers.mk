# make bench-answers: what significance and `auto` cost, beside the first release. It needs the git history.

BENCH_PARTS += answers

.PHONY: bench-answers

bench-answers: $(BUILD)/fftd $(RELEASED_FFTD) | bench-packages
	@$(BENCH_PYTHON) tests/bench/answers.py $(BENCH_DIR)/answers.tsv $(RELEASED_FFTD)
