libsignbus_a_SOURCES += \
	src/driver/argument.c src/driver/argument.h \
	src/driver/command.c src/driver/command.h \
	src/driver/plasma.c src/driver/plasma.h \
	src/driver/plasma_commands.c \
	src/driver/plasma_replies.c \
	src/driver/rkd.c src/driver/rkd.h \
	src/driver/rkd_board.c \
	src/driver/rkd_commands.c \
	src/driver/rkd_graphics.c \
	src/driver/rkd_input.c \
	src/driver/rkd_text.c

libtest_a_SOURCES += tests/support/command_bench.c tests/support/command_bench.h

UNIT_TESTS += tests/unit/test_command \
	tests/unit/test_plasma \
	tests/unit/test_rkd \
	tests/unit/test_rkd_commands \
	tests/unit/test_terminals_wire
tests_unit_test_command_LDADD = $(TEST_LDADD)
tests_unit_test_plasma_LDADD = $(TEST_LDADD)
tests_unit_test_rkd_LDADD = $(TEST_LDADD)
tests_unit_test_rkd_commands_LDADD = $(TEST_LDADD)
tests_unit_test_terminals_wire_LDADD = $(TEST_LDADD)

dist_doc_DATA += docs/plasma.md docs/rkd.md
