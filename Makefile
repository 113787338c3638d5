# make            builds build/fftd
# make run        installs missing Debian packages, builds, and starts the daemon (ARGS='--port 9000')
# make test       the same, then runs the tests; docs/development.md lists the other checks
# make install    honours PREFIX and DESTDIR
#
# WEB=0 leaves out the analyser page. BUILD names the output folder: give each SANITIZE or CC setting its own.

VERSION := 1.0.0
PREFIX ?= /usr/local
BUILD ?= build
WEB ?= 1
CFLAGS ?= -O2

BUILD_PACKAGES := gcc libc6-dev libmicrohttpd-dev libgnutls28-dev libjansson-dev libsndfile1-dev libvorbis-dev \
	libmpg123-dev zlib1g-dev libminizip-dev libexpat1-dev $(if $(filter 1,$(WEB)),libjs-dygraphs)
API_LIBS := -ljansson -lsndfile -lvorbis -logg -lmpg123 -lminizip -lz -lexpat -lm
SERVER_LIBS := -lmicrohttpd -lgnutls $(API_LIBS)

SANITIZE_FLAGS := $(if $(SANITIZE),-g -fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
LANGUAGE_FLAGS := -std=c11 -D_GNU_SOURCE -DFFTD_VERSION='"$(VERSION)"' -I. -I$(BUILD)
WARNING_FLAGS := -Wall -Wextra -Wshadow -Wvla $(if $(WERROR),-Werror)
COMPILE = $(CC) $(LANGUAGE_FLAGS) $(WARNING_FLAGS) -pthread -fno-math-errno -fstack-protector-strong \
	$(SANITIZE_FLAGS) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -pthread $(SANITIZE_FLAGS) $(CFLAGS) -Wl,-z,relro,-z,now $(LDFLAGS)

# Only files named after an instruction set are compiled for it, so the binary starts on any CPU.
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)
FOREIGN_SOURCES := $(if $(filter x86_64-%,$(MACHINE)),,%_sse2.c %_avx2.c %_avx512.c) \
	$(if $(filter aarch64-%,$(MACHINE)),,%_neon.c)
AVX2_FLAGS := -mavx2 -mfma -mbmi -mbmi2 -mlzcnt -mpopcnt
AVX512_FLAGS := $(AVX2_FLAGS) -mavx512f -mavx512dq -mavx512vl -mavx512bw
VBMI2_FLAGS := $(AVX512_FLAGS) -mavx512cd -mavx512ifma -mavx512vbmi -mavx512vbmi2
isa_flags = $(if $(filter %_avx2.c,$1),$(AVX2_FLAGS))$(if $(filter %_avx512.c,$1),$(AVX512_FLAGS)) \
	$(if $(filter api/number/%_avx512.c,$1),$(VBMI2_FLAGS))

# ISO C mode forbids fused multiply-adds unless asked.
$(BUILD)/core/fft/kernels/%.o: LANGUAGE_FLAGS += -ffp-contract=fast
$(BUILD)/core/uneven/loop%.o: LANGUAGE_FLAGS += -ffp-contract=fast

sources_in = $(filter-out $(FOREIGN_SOURCES),$(sort $(shell find $1 -name '*.c')))
objects_in = $(patsubst %.c,$(BUILD)/%.o,$(call sources_in,$1))
CORE_OBJECTS := $(call objects_in,core)
API_OBJECTS := $(call objects_in,api)
SERVER_OBJECTS := $(call objects_in,server)

.PHONY: all packages run install uninstall dist clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/fftd

$(BUILD)/fftd: $(SERVER_OBJECTS) $(BUILD)/libfftd.a
	@echo "  LD $@"
	@$(LINK) -o $@ $^ $(SERVER_LIBS)

$(BUILD)/libfftd.a: $(API_OBJECTS) $(CORE_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) $(call isa_flags,$<) -MMD -MP -c -o $@ $<

# A second make, since the compiler may only just have been installed.
SUBMAKE = $(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))

packages:
	@.ci/need $(BUILD_PACKAGES)

run: packages
	@+$(SUBMAKE) all
	exec $(BUILD)/fftd $(ARGS)

install: $(BUILD)/fftd
	install -D -m 755 $< "$(DESTDIR)$(PREFIX)/bin/fftd"
	install -D -m 644 LICENSE "$(DESTDIR)$(PREFIX)/share/doc/fftd/LICENSE"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/fftd" "$(DESTDIR)$(PREFIX)/share/doc/fftd/LICENSE"

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=fftd-$(VERSION)/ --output=$(BUILD)/fftd-$(VERSION).tar.gz HEAD

clean:
	rm -rf $(BUILD)

-include $(wildcard server/*.mk tests/*.mk) $(sort $(wildcard tests/*/*.mk))
-include $(shell find $(addprefix $(BUILD)/,core api server tests) -name '*.d' 2>/dev/null)
