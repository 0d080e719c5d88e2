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
