libsignbus_a_SOURCES += \
	src/config/config.h \
	src/config/decode.c \
	src/config/document.c \
	src/config/keys.c \
	src/config/node.c \
	src/config/report.c \
	src/config/source.h \
	src/config/syntax.c \
	src/gateway/site.c src/gateway/site.h \
	src/gateway/site_display.c \
	src/gateway/site_group.c \
	src/gateway/site_port.c \
	src/gateway/site_reader.h

libtest_a_SOURCES += tests/support/report.c tests/support/report.h
UNIT_TESTS += tests/unit/test_config tests/unit/test_config_keys tests/unit/test_site
tests_unit_test_config_LDADD = $(TEST_LDADD)
tests_unit_test_config_keys_LDADD = $(TEST_LDADD)
tests_unit_test_site_LDADD = $(TEST_LDADD)
libtest_a_SOURCES += tests/support/catalogue.c tests/support/catalogue.h

# Fuzzing. scripts/fuzz configures a build with clang, in which these can be made.

FUZZERS = \
	fuzz_config \
	fuzz_reply \
	fuzz_request \
	fuzz_state
EXTRA_DIST += scripts/fuzz tests/fuzz
CLEANFILES += $(FUZZERS)

.PHONY: fuzzers
fuzzers: libtest.a libsim.a libsignbus.a
	for name in $(FUZZERS); do \
	    $(COMPILE) $(CHECK_CFLAGS) -fsanitize=fuzzer -o $$name $(srcdir)/tests/fuzz/$$name.c \
	        $(TEST_LDADD) || exit; \
	done

# The config, its examples and its manual

dist_man_MANS += man/signbus.yaml.5
EXTRA_DIST += conf/signbus.yaml
examplesdir = $(docdir)/examples
dist_examples_DATA = \
	conf/examples/fdan.yaml \
	conf/examples/mda485.yaml \
	conf/examples/plasma.yaml \
	conf/examples/rkd.yaml \
	conf/examples/walldisplay.yaml

# A site's own config is neither replaced nor removed.
installed_config = $(DESTDIR)$(sysconfdir)/signbus/signbus.yaml

.PHONY: install-config uninstall-config
install-data-local: install-config
install-config:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)/signbus'
	test -e '$(installed_config)' || test -h '$(installed_config)' || \
	    $(INSTALL_DATA) $(srcdir)/conf/signbus.yaml '$(installed_config)'

uninstall-local: uninstall-config
uninstall-config:
	if cmp -s $(srcdir)/conf/signbus.yaml '$(installed_config)'; then rm '$(installed_config)'; fi

UNIT_TESTS += tests/unit/test_reference
tests_unit_test_reference_LDADD = $(TEST_LDADD)
E2E_TESTS += tests/e2e/test_docs.py
