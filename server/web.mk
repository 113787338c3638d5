# What server/assets.c embeds. The compiler's dependency files do not cover the assembler's .incbin.

DYGRAPHS ?= /usr/share/javascript/dygraphs/dygraph.min.js
PAGE_FILES := $(if $(filter 1,$(WEB)),$(wildcard server/web/*.* server/web/*/*.js) $(DYGRAPHS))

EMBEDDED_FILES := api/openapi.json $(wildcard $(PAGE_FILES))

$(BUILD)/gzip/%.gz: %
	@mkdir -p $(@D)
	@gzip -9 --no-name <$< >$@

$(BUILD)/server/assets.o: $(EMBEDDED_FILES) $(EMBEDDED_FILES:%=$(BUILD)/gzip/%.gz) $(BUILD)/server/page-files.txt
$(BUILD)/server/assets.o: LANGUAGE_FLAGS += -DFFTD_GZIP_FOLDER='"$(BUILD)/gzip"'
$(BUILD)/server/assets.o: LANGUAGE_FLAGS += $(if $(PAGE_FILES),-DFFTD_DYGRAPHS_FILE='"$(DYGRAPHS)"')

# Checked on every run but rewritten only when the list differs, so that changing WEB rebuilds.
.PHONY: check-page-files
$(BUILD)/server/page-files.txt: check-page-files
	@test -z '$(PAGE_FILES)' || test -f '$(DYGRAPHS)' || { \
		echo "$(DYGRAPHS) is missing: install libjs-dygraphs, set DYGRAPHS to a copy, or build with WEB=0" >&2; \
		exit 1; }
	@mkdir -p $(@D)
	@test -f $@ && test "$$(cat $@)" = '$(PAGE_FILES)' || echo '$(PAGE_FILES)' >$@
