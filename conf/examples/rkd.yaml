# grifo RKD LT terminals, one on each port. The keys must match the switches on the board.
#   signbusctl show panel 'Press 4' 'Ready'
#   signbusctl events --only key

ports:
  press:
    device: /dev/ttyS1
    driver: rkd
    displays:
      panel: {model: m204sd01aa, emulation: adds, idle: "%d.%m.%Y  %H:%M"}
  oven:
    device: /dev/ttyS2
    driver: rkd
    baud: 19200
    flow: rtscts                # RS-232, with RTS and CTS wired
    displays:
      chart:
        model: tlx-1301
        mode: graphic
        emulation: tvi950
        fields:
          degrees:
            row: 1
            column: 26
            width: 5
            align: right
            thresholds: [{below: 180, above: 220, reverse: yes}]
