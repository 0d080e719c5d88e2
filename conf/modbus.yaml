# The Modbus bridge. Every key is described in signbus-modbus(8).
# Uncomment and edit the block below, then:
#
# $ signbus-modbus --check
# $ sudo signbus-modbus --read
# $ sudo systemctl enable --now signbus-modbus
#
# "register" takes a number as PLC manuals print it, such as 40001. "holding",
# "input", "coil" and "discrete" take the address on the wire, which counts from 0.
# For RTU, give a serial port as the device, and add baud and parity.
# Each display and field that is named here must be in signbus.yaml.

plcs:
#  press:
#    device: tcp://192.0.2.20:502
#    unit: 1
#    values:
#      - {register: 40001, type: uint32, display: line1, field: output}
#      - {register: 30011, type: int16, scale: 0.1, suffix: C, display: line1, field: temperature}
#      - {holding: 30, texts: {1: Running, 2: No material}, display: line2}
#    alarms:
#      - {coil: 3, display: line1, text: GUARD OPEN, priority: 90, blink: yes}
