libsignbus_a_SOURCES += \
	src/bus/settings.h \
	src/driver/driver.h \
	src/driver/frame.c src/driver/frame.h
