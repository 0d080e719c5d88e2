libsignbus_a_SOURCES += \
	src/screen/charset.c src/screen/charset.h \
	src/screen/layout.c src/screen/layout.h \
	src/screen/number.c src/screen/number.h \
	src/screen/run.c src/screen/run.h \
	src/screen/screen.c src/screen/screen.h \
	src/screen/spelling.c src/screen/spelling.h \
	src/screen/style.c src/screen/style.h \
	src/screen/warnings.c src/screen/warnings.h \
	src/message/board.c src/message/board.h \
	src/message/field.c src/message/field.h \
	src/message/idle.c src/message/idle.h \
	src/message/message.c src/message/message.h \
	src/message/stack.c src/message/stack.h \
	src/message/turn.c src/message/turn.h

libtest_a_SOURCES += tests/support/stage.c tests/support/stage.h
UNIT_TESTS += tests/unit/test_screen
tests_unit_test_screen_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_layout
tests_unit_test_layout_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_board
tests_unit_test_board_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_field
tests_unit_test_field_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_board_random
tests_unit_test_board_random_LDADD = $(TEST_LDADD)

dist_doc_DATA += docs/messages.md
