libsignbus_a_SOURCES += \
	src/driver/fdan.c src/driver/fdan.h src/driver/fdan_layout.c src/driver/fdan_packet.c \
	src/driver/registry.c
