libsignbus_a_SOURCES += \
	src/driver/fdan.c src/driver/fdan.h src/driver/fdan_layout.c src/driver/fdan_packet.c \
	src/driver/mda485.c \
	src/driver/registry.c \
	src/driver/walldisplay.c src/driver/walldisplay.h src/driver/walldisplay_text.c

libtest_a_SOURCES += \
	tests/support/driver_bench.c tests/support/driver_bench.h tests/support/driver_bench_wire.c

UNIT_TESTS += tests/unit/test_fdan tests/unit/test_mda485 tests/unit/test_walldisplay
tests_unit_test_fdan_LDADD = $(TEST_LDADD)
tests_unit_test_mda485_LDADD = $(TEST_LDADD)
tests_unit_test_walldisplay_LDADD = $(TEST_LDADD)

dist_doc_DATA += docs/fdan.md docs/mda485.md docs/walldisplay.md docs/writing-a-driver.md
