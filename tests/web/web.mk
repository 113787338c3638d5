# Checks that need Node: of the analyser page, the OpenAPI file and the recipes. They are not part of `make test`.

WEB_TOOLS := tests/web/node_modules/.bin
WEB_TOOLS_STAMP := tests/web/node_modules/.package-lock.json
# Debian's Node would displace one that came from elsewhere.
NODE_PACKAGES = $(if $(shell command -v node),,nodejs) $(if $(shell command -v npm),,npm)
BROWSER_PACKAGES := chromium fonts-dejavu-core
WEB_SCRIPTS = $(wildcard server/web/*.js server/web/*/*.js docs/recipes/*.js tests/web/*.js)
PRETTIER = $(WEB_TOOLS)/prettier --print-width 120 --log-level warn $(WEB_SCRIPTS) \
	$(wildcard server/web/*.html server/web/*.css docs/recipes/*.html tests/web/*.ts tests/web/*.mts)

.PHONY: lint-web format-web test-web screenshot

$(WEB_TOOLS_STAMP): tests/web/package.json tests/web/package-lock.json
	@.ci/need $(NODE_PACKAGES)
	cd tests/web && npm ci

lint-web: $(WEB_TOOLS_STAMP)
	@$(PRETTIER) --check
	@$(WEB_TOOLS)/eslint --config tests/web/eslint.config.js --max-warnings 0 $(WEB_SCRIPTS)
	$(WEB_TOOLS)/tsc --project tests/web
	REDOCLY_TELEMETRY=off REDOCLY_SUPPRESS_UPDATE_NOTICE=true \
		$(WEB_TOOLS)/redocly lint --config tests/web/redocly.yaml api/openapi.json

format-web: $(WEB_TOOLS_STAMP)
	@$(PRETTIER) --write

# One file at a time, since each starts its own browser. WEB_TESTS picks files.
WEB_TESTS ?= $(sort $(wildcard tests/web/*.test.js))
test-web: $(WEB_TOOLS_STAMP)
	@.ci/need $(BUILD_PACKAGES) $(BROWSER_PACKAGES) curl ffmpeg python3
	@+$(SUBMAKE) all
	@for file in $(WEB_TESTS); do FFTD=$(abspath $(BUILD)/fftd) PYTHON=$(PYTHON) node $$file || exit; done

screenshot: $(WEB_TOOLS_STAMP)
	@.ci/need $(BUILD_PACKAGES) $(BROWSER_PACKAGES) fonts-inter pngquant
	@+$(SUBMAKE) all
	FFTD=$(abspath $(BUILD)/fftd) node tests/web/screenshot.js $(BUILD)/analyser.png
	pngquant --force --strip --nofs --output docs/analyser.png $(BUILD)/analyser.png
