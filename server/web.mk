# What server/assets.c embeds. The compiler's dependency files do not cover the assembler's .incbin.

DYGRAPHS ?= /usr/share/javascript/dygraphs/dygraph.min.js
PAGE_FILES := $(if $(filter 1,$(WEB)),$(wildcard server/web/*) $(DYGRAPHS))

$(BUILD)/server/assets.o: api/openapi.json $(wildcard $(PAGE_FILES)) $(BUILD)/server/page-files.txt
$(BUILD)/server/assets.o: LANGUAGE_FLAGS += $(if $(PAGE_FILES),-DFFTD_DYGRAPHS_FILE='"$(DYGRAPHS)"')

# Checked on every run but rewritten only when the list differs, so that changing WEB rebuilds.
.PHONY: check-page-files
$(BUILD)/server/page-files.txt: check-page-files
	@test -z '$(PAGE_FILES)' || test -f '$(DYGRAPHS)' || { \
		echo "$(DYGRAPHS) is missing: install libjs-dygraphs, set DYGRAPHS to a copy, or build with WEB=0" >&2; \
		exit 1; }
	@mkdir -p $(@D)
	@test -f $@ && test "$$(cat $@)" = '$(PAGE_FILES)' || echo '$(PAGE_FILES)' >$@
