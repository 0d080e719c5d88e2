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

UNIT_TESTS += tests/unit/test_command
tests_unit_test_command_LDADD = $(TEST_LDADD)
