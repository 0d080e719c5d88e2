# CyberTech walldisplays in a call centre.
#   signbusctl show waiting --field calls 12
#   signbusctl show news 'A long text is split into pages, which this sign turns by itself'

ports:
  office:
    device: /dev/ttyS1
    driver: walldisplay
    displays:
      team: {address: A, model: wd2x24, idle: "%A\n%H:%M", idle_align: center}
      news: {address: B, model: wd1x24, software: 6txt}
      waiting:
        address: C
        model: mcwd1x16
        colour: green
        blink_on_colour: red
        blank_time: 5m          # no stale figures if the gateway stops
        idle: Waiting
        fields:
          calls:
            row: 1
            column: 13
            width: 4
            align: right
            thresholds: [{above: 9, blink: yes}]
