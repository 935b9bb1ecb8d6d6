# yaml-language-server: $schema=../docs/scenario.schema.json
version: 1

site:
  speed: 0.5
  locations:
    kitchen: {x: 0, y: 0, yaw: 1.57}
    hall: {x: 8, y: 0, waypoint: true}
    café: {x: 8, y: 6}
    007: {x: 16, y: 0}
    101: {x: 16, y: 6}
  lanes:
    - {from: kitchen, to: hall}
    - {from: hall, to: café}
    - {from: hall, to: 007, time: 20s}
    - {from: 007, to: 101, one_way: true}
    - {from: 101, to: café}

robots:
  - {name: waiter, start: kitchen, machines: [microwave, coffee], capacity: 2}
  - {name: clerk, start: café, end: café, machines: [printer]}

products:
  hot_lunch:
    description: Today's dish, heated on the way
    deadline: 20min
    fetch: [{item: tray, location: kitchen, duration: 20}]
    process: [{item: meal, machine: microwave, duration: 3min}]
    deliver: [{duration: 15}]
  printout:
    needs_document: true
    process: [{item: pages, machine: printer, duration: 45}]
    deliver: [{duration: 10}]

jobs:
  - {product: hot_lunch, deliver_to: 101}
  - id: breakfast
    deadline: 10min
    priority: 2
    fetch:
      - {item: roll, location: kitchen, duration: 10}
      - {item: beans, location: café, duration: 10}
    process:
      - {item: warm roll, machine: microwave, duration: 30, needs: [roll]}
      - {item: espresso, machine: coffee, duration: 1:30, needs: [beans]}
    deliver:
      - {location: 007, duration: 15, needs: [warm roll, espresso]}
