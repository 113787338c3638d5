# Requests with known answers, from ../shared; and the same replies as the last release gave.

CONFORMANCE := ../shared/conformance
CONFORMANCE_GROUPS := transform analysis input answers field measurements streams
RELEASE := 70b250e
RELEASED_FFTD := $(BUILD)/release-$(RELEASE)/build/fftd

.PHONY: conformance

conformance: $(BUILD)/fftd $(RELEASED_FFTD)
	$(PYTHON) $(CONFORMANCE)/check $< $(CONFORMANCE_GROUPS)
	$(PYTHON) $(CONFORMANCE)/against-release $(RELEASED_FFTD) $<

$(RELEASED_FFTD):
	@mkdir -p $(@D)
	git archive $(RELEASE) | tar --extract --directory $(@D)/..
	@+$(SUBMAKE) --silent --directory $(@D)/.. BUILD=build all >/dev/null
