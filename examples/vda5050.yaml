# Two bought vehicles, each with a label printer bolted on, on the layout that their maker exported. See docs/vda5050.md.
site:
  map: maps/loop.lif.json
  speed: 1

traffic: {clearance: 1.2}

robots:
  - name: cart_1
    start: bay_1
    machines: [printer]
    battery: {capacity: 500, idle: 20, driving: 80}
    base: {type: vda5050, broker: "mqtt://127.0.0.1:1883", manufacturer: acme, serial: a1}
  - name: cart_2
    start: bay_2
    machines: [printer]
    battery: {capacity: 500, idle: 20, driving: 80}
    base: {type: vda5050, broker: "mqtt://127.0.0.1:1883", manufacturer: acme, serial: a2}

products:
  labels:
    process: [{machine: printer, duration: 10}]
    deliver: [{duration: 5}]
