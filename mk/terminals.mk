libsignbus_a_SOURCES += \
	src/driver/argument.c src/driver/argument.h \
	src/driver/command.c src/driver/command.h

UNIT_TESTS += tests/unit/test_command
tests_unit_test_command_LDADD = $(TEST_LDADD)
