libsignbus_a_SOURCES += \
	src/client/box.c src/client/box.h \
	src/client/client.c src/client/client.h \
	src/client/session.c src/client/session.h
