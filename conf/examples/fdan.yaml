# Spectrum FDAN signs on one RS-485 line.
#   signbusctl show line1 --field output 1280
#   signbusctl show lines --key fire --priority 100 --ttl 10m --blink 'FIRE ALARM'

x-line-sign: &line-sign
  board: fds25
  across: 2                     # 2 rows of 20
  fields:
    output:
      row: 2
      column: 15
      width: 6
      align: right
      thresholds: [{below: 100, blink: yes}]

ports:
  hall:
    device: /dev/serial/by-id/usb-FTDI_USB-RS485-if00-port0
    driver: fdan
    baud: 9600
    displays:
      line1: {<<: *line-sign, address: 1, idle: "Line 1\nOutput"}
      line2: {<<: *line-sign, address: 2, idle: "Line 2\nOutput"}
      clock: {address: 3, board: fds28, idle: "%H:%M"}
      scale:                    # wired in no standard layout: one row, from position 11
        address: 4
        channels: [{channel: 1, rows: 1, columns: 10, position: 11}]

groups:
  lines: [line1, line2]
