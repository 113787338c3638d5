# Mixed good and bad clients for SOAK_S seconds, then a fifth as long under each sanitizer.

SOAK_S ?= 600
SOAK = PYTHONPATH=tests/service $(PYTHON) -B tests/soak/soak.py

.PHONY: soak

soak: packages
	@.ci/need python3-numpy curl
	@+$(SUBMAKE) all
	@+$(SUBMAKE) $(ASAN) all
	@+$(SUBMAKE) $(TSAN) all
	FFTD=$(BUILD)/fftd $(SOAK) $(SOAK_S)
	FFTD=$(BUILD)/asan/fftd $(SOAK) $$(($(SOAK_S) / 5)) --sanitized
	FFTD=$(BUILD)/tsan/fftd $(SOAK) $$(($(SOAK_S) / 5)) --sanitized
