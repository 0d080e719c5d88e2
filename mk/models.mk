# models
libsim_a_SOURCES += \
	src/sim/model.c src/sim/model.h \
	src/sim/model_fdan.c \
	src/sim/wire.c src/sim/wire_private.h src/sim/wire_return.c src/sim/wire_send.c
libtest_a_SOURCES += tests/support/probe.c tests/support/probe.h
UNIT_TESTS += tests/unit/test_model_fdan
tests_unit_test_model_fdan_LDADD = $(TEST_LDADD)
