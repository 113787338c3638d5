# make bench-json [KERNEL=avx2]: rows of JSON beside simdjson On Demand.

BENCH_PARTS += json

.PHONY: bench-json

bench-json: $(BENCH_DIR)/json
	@$< $(BENCH_DIR)/json.tsv $(KERNEL)

$(BENCH_DIR)/json.o: tests/bench/json.cpp tests/bench/json_decode.h tests/bench/timing.h | bench-packages
	@.ci/need libsimdjson-dev
	@echo "  CXX $<"
	@$(CXX) -std=c++17 -O3 -march=native -DNDEBUG -Wall -Wextra -I. -c -o $@ $<

$(BENCH_DIR)/json: $(BENCH_DIR)/json.o $(BUILD)/tests/bench/json_decode.o $(BUILD)/libfftd.a
	@$(CXX) -pthread -o $@ $^ -lsimdjson $(API_LIBS)
