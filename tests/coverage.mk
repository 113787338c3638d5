# make coverage: the share of the decoder's branches that its tests take. It fails below MIN_BRANCH_PERCENT.
# Only the decoder is compiled again, unoptimised so that its branches are those of the source.

MIN_BRANCH_PERCENT := 85
COVERAGE_DIR := $(BUILD)/coverage
COVERED_OBJECTS := $(patsubst %.c,$(COVERAGE_DIR)/%.o,$(call sources_in,api/decode))
COVERING_TESTS := $(addprefix tests/service/test_,input_*.py time_*.py long_recordings.py batch.py signal.py streams.py \
	transform.py)

.PHONY: coverage coverage-built

coverage:
	@.ci/need $(BUILD_PACKAGES) $(TEST_PACKAGES) gcovr
	@+$(SUBMAKE) coverage-built

coverage-built: $(COVERAGE_DIR)/fftd
	@find $(COVERAGE_DIR) -name '*.gcda' -delete
	@FFTD=$(abspath $<) $(PYTHON) -B -m pytest -q -p no:cacheprovider $(COVERING_TESTS)
	@gcovr --root . --filter api/decode/ --branches --print-summary --fail-under-branch $(MIN_BRANCH_PERCENT) \
		--output $(COVERAGE_DIR)/branches.txt $(COVERAGE_DIR)
	@echo "By file: $(COVERAGE_DIR)/branches.txt"

$(COVERED_OBJECTS): $(COVERAGE_DIR)/%.o: %.c Makefile
	@mkdir -p $(@D)
	@$(COMPILE) $(call isa_flags,$<) -O0 --coverage -fprofile-update=atomic -MMD -MP -c -o $@ $<

$(COVERAGE_DIR)/fftd: $(SERVER_OBJECTS) $(COVERED_OBJECTS) $(BUILD)/libfftd.a
	@$(LINK) --coverage -o $@ $^ $(SERVER_LIBS)

-include $(wildcard $(COVERED_OBJECTS:.o=.d))
