# Instrumeter MDA485 displays behind a serial device server, set to raw TCP and 9600 8N1.
#   signbusctl show queue --field number 42
#   signbusctl show desks Closed

ports:
  counter:
    device: tcp://192.0.2.10:4001
    driver: mda485
    refresh: 10s                # these displays never answer; a refresh repairs a lost packet
    displays:
      queue:
        address: 0x16           # the manual counts in hex
        rows: 2
        columns: 20
        idle: "Welcome\nNow serving"
        fields:
          number: {row: 2, column: 15, width: 6, align: right}
      desk1: {address: 0x51, columns: 6}
      desk2: {address: 0x52, columns: 6}

groups:
  desks: [desk1, desk2]
