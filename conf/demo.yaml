# A small plant with five protocols, which scripts/demo simulates. signbus.yaml(5) explains
# every key.

ports:
  hall:
    device: /dev/serial/by-id/usb-FTDI_USB-RS485_FT000001-if00-port0
    driver: fdan
    displays:
      line1:
        address: 1
        board: fds25
        across: 2
        idle: "Line 1\nOutput"
        fields:
          output: {row: 2, column: 15, width: 6, align: right}

  counter:
    device: tcp://192.0.2.10:4001
    driver: mda485
    displays:
      queue:
        address: 0x16
        rows: 2
        columns: 20
        idle: "Parts desk     %H:%M\nNow serving"
        fields:
          number: {row: 2, column: 15, width: 6, align: right}

  office:
    device: /dev/serial/by-id/usb-FTDI_USB-RS485_FT000002-if00-port0
    driver: walldisplay
    displays:
      calls:
        address: A
        model: wd2x24
        idle: "Service desk\nCalls waiting"
        fields:
          waiting:
            row: 2
            column: 20
            width: 4
            align: right
            thresholds:
              - {above: 4, blink: yes}

  lobby:
    device: /dev/serial/by-id/usb-FTDI_USB-RS232_FT000003-if00-port0
    driver: plasma
    displays:
      monitor: {family: px}

  press:
    device: /dev/serial/by-id/usb-FTDI_USB-RS232_FT000004-if00-port0
    driver: rkd
    displays:
      panel:
        model: m202sd01ba
        idle: "Paste the command\nbelow to write here"

  booth:
    device: /dev/serial/by-id/usb-FTDI_USB-RS232_FT000005-if00-port0
    driver: rkd
    displays:
      chart: {model: tlx-1021, mode: graphic}

groups:
  everyone: [line1, queue, calls]
