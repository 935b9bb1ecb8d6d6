# Needs the package in this folder: see docs/plugins.md.
version: 1
site:
  locations:
    kitchen: {x: 0, y: 0}
    lounge: {x: 2, y: 0}
  lanes:
    - {from: kitchen, to: lounge}
robots:
  - name: trolley
    start: kitchen
    base: {type: simulated_tug, pace: 2}
    machines: [kettle]
    payloads:
      kettle: {type: kettle, heater: 17, pins: mock, boils_dry_after: 4min}
products:
  tea:
    process: [{item: water, machine: kettle, duration: 2}]
    deliver: [{duration: 1}]
jobs:
  - {id: tea-1, product: tea, deliver_to: lounge}
