# models
libsim_a_SOURCES += \
	src/sim/model.c src/sim/model.h \
	src/sim/model_fdan.c \
	src/sim/model_mda485.c \
	src/sim/model_plasma.c src/sim/model_plasma_orders.c src/sim/model_plasma_orders.h \
	src/sim/model_rkd.c src/sim/model_rkd.h src/sim/model_rkd_commands.c \
	src/sim/model_rkd_font.c src/sim/model_rkd_graphics.c \
	src/sim/model_walldisplay.c \
	src/sim/wire.c src/sim/wire_private.h src/sim/wire_return.c src/sim/wire_send.c
libtest_a_SOURCES += tests/support/probe.c tests/support/probe.h
UNIT_TESTS += tests/unit/test_model_fdan
tests_unit_test_model_fdan_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_wire
tests_unit_test_wire_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_model_mda485
tests_unit_test_model_mda485_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_model_walldisplay
tests_unit_test_model_walldisplay_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_model_plasma
tests_unit_test_model_plasma_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_model_rkd
tests_unit_test_model_rkd_LDADD = $(TEST_LDADD)
