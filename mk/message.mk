libsignbus_a_SOURCES += \
	src/screen/charset.c src/screen/charset.h \
	src/screen/screen.c src/screen/screen.h \
	src/screen/style.c src/screen/style.h \
	src/screen/warnings.c src/screen/warnings.h \
	src/message/board.h
