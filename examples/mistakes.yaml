# This file is wrong on purpose, to show what `mws check` reports.
site:
  locations:
    kitchen: {x: 0, y: 0}
    lounge: {x: 12, y: 3}
  lanes:
    - {from: kitchen, to: lounge}
robots:
  - {name: waiter, start: kitchen, machines: [microwave], capacity: 0}
jobs:
  - id: lunch-1
    dedline: 15min
    process: [{machine: microwave, duration: -180}]
    deliver: [{location: longe, duration: 15}]
