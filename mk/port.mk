libsignbus_a_SOURCES += \
	src/port/link.h src/port/transport.h \
	src/port/endpoint.c src/port/endpoint.h \
	src/port/keeper.c src/port/keeper.h \
	src/port/list.c src/port/list.h \
	src/port/node.c src/port/node.h \
	src/port/port.c src/port/port.h \
	src/port/sender.c src/port/sender.h \
	src/port/tcp.c src/port/tcp.h \
	src/port/tty.c src/port/tty.h \
	src/port/uart.c src/port/uart.h

libtest_a_SOURCES += tests/support/link_owner.c tests/support/link_owner.h
UNIT_TESTS += tests/unit/test_port_keeper tests/unit/test_port_tcp tests/unit/test_port_tty
tests_unit_test_port_keeper_LDADD = $(TEST_LDADD)
tests_unit_test_port_tcp_LDADD = $(TEST_LDADD)
tests_unit_test_port_tty_LDADD = $(TEST_LDADD)
