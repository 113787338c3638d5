# The image, the files in deploy/, the recipes for streams, and installing from a tarball.

.PHONY: image-test test-deploy

image-test:
	@.ci/need python3-pytest
	@docker info >/dev/null 2>&1 || .ci/need buildah mmdebstrap
	PYTHONPATH=tests/service $(PYTEST) tests/deploy/test_image.py

test-deploy: $(BUILD)/fftd
	@.ci/need $(TEST_PACKAGES) haproxy prometheus python3-yaml docker-compose systemd mosquitto mosquitto-clients
	PYTHONPATH=tests/service $(PYTEST) tests/deploy --ignore tests/deploy/test_image.py
