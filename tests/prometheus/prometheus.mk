# A real Prometheus's reply as input.

.PHONY: test-prometheus

test-prometheus:
	@.ci/need $(BUILD_PACKAGES) $(TEST_PACKAGES) prometheus
	@+$(SUBMAKE) all
	PYTHONPATH=tests/service $(PYTEST) tests/prometheus
