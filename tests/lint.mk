# Formatters, linters and type checkers; and warning-free builds under both compilers.

LINT_PACKAGES := clang clang-format clang-tidy flake8 mypy shellcheck
FILES_NAMED = $(sort $(shell find core api server tests docs -name node_modules -prune -o -name '$1' -print))
C_FILES = $(call FILES_NAMED,*.[ch]) $(call FILES_NAMED,*.inc) $(call FILES_NAMED,*.cpp)
TIDY_SOURCES := $(filter-out $(FOREIGN_SOURCES),$(call FILES_NAMED,*.c))
# The analyzer spends most of its time on paths deep in loops. This is its shallow mode's budget, with inlining kept.
ANALYZER_FLAGS := -Xclang -analyzer-config -Xclang max-nodes=75000
TYPED_PYTHON = $(filter-out %/conftest.py %_support.py,$(foreach file,$(call FILES_NAMED,*.py),$(if $(findstring /test_,$(file)),,$(file))))
SHELL_SCRIPTS = $(shell grep -rlE --exclude-dir=node_modules '^.!/(bin/|usr/bin/env )(ba)?sh' .ci deploy docs tests)

.PHONY: format lint lint-layout lint-headers lint-scripts lint-warnings

format:
	@clang-format -i $(C_FILES)

lint:
	@.ci/need $(BUILD_PACKAGES) $(TEST_PACKAGES) $(BENCH_PACKAGES) $(LINT_PACKAGES)
	@+$(SUBMAKE) all
	@+$(SUBMAKE) --output-sync=target --keep-going lint-layout lint-headers lint-scripts lint-warnings \
		$(addprefix tidy/,$(TIDY_SOURCES) $(call FILES_NAMED,*.cpp))

lint-layout:
	@clang-format --dry-run -Werror $(C_FILES)
	@! grep -rn '#include "\(api\|server\|tests\)/' core
	@! grep -rn '#include "\(server\|tests\)/' api

# All headers compile together, in either order. Code that is built for one instruction set at a time is in *.inc.
lint-headers:
	@for order in '' --reverse; do \
		find core api server -name '*.h' | sort $$order | sed 's/.*/#include "&"/' | \
			$(CC) $(LANGUAGE_FLAGS) $(WARNING_FLAGS) -Werror -fsyntax-only -x c - || exit; \
	done

lint-scripts:
	@$(PYTHON) -m flake8 .
	@MYPYPATH=tests/service $(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy $(TYPED_PYTHON)
	@shellcheck $(SHELL_SCRIPTS)

lint-warnings:
	@+$(MAKE) -s BUILD=$(BUILD)/clang CC=clang WERROR=1 all

tidy/%.c:
	@clang-tidy --quiet $*.c -- $(LANGUAGE_FLAGS) $(ANALYZER_FLAGS) -Wall -Wextra $(call isa_flags,$*.c) 2>/dev/null

tidy/%.cpp:
	@clang-tidy --quiet $*.cpp -- -std=c++17 -I. $(DRAGONBOX_FLAGS) -Wall -Wextra 2>/dev/null
