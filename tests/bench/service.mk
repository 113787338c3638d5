# The daemon as a whole. make bench-requests [ONLY=Binary] [KERNEL=avx2]; make bench-pool; make bench-memory.

BENCH_PARTS += requests pool memory

.PHONY: bench-requests bench-pool bench-memory

bench-requests: $(BUILD)/fftd $(BENCH_DIR)/peer_server
	@$(BENCH_PYTHON) tests/bench/request_cost.py $(BENCH_DIR) $(ONLY)

bench-pool bench-memory: bench-%: $(BUILD)/fftd | bench-packages
	@$(BENCH_PYTHON) tests/bench/$*.py

$(BENCH_DIR)/peer_server: tests/bench/peer_server.cpp | bench-packages
	@echo "  CXX $<"
	@$(CXX) -std=c++17 -O3 -march=native -Wall -Wextra $(DRAGONBOX_FLAGS) -o $@ $< \
		-ldragonbox_to_chars -lfftw3 -ljansson -lmicrohttpd
