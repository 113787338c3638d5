# make bench-number [KERNEL=sse2]: number text beside fast_float, std::to_chars and Dragonbox.

BENCH_PARTS += number
DRAGONBOX_FLAGS = $(addprefix -isystem ,$(wildcard /usr/include/dragonbox-*))

.PHONY: bench-number

bench-number: $(BENCH_DIR)/number
	@$< $(BENCH_DIR)/number.tsv $(KERNEL)

$(BENCH_DIR)/number: tests/bench/number.cpp tests/bench/timing.h $(filter $(BUILD)/api/number/%,$(API_OBJECTS)) \
		$(BUILD)/core/base/cpu.o | bench-packages
	@echo "  CXX $<"
	@$(CXX) -std=c++17 -O3 -march=native -Wall -Wextra -I. $(DRAGONBOX_FLAGS) -o $@ $< $(filter %.o,$^) \
		-ldragonbox_to_chars -lfftw3
