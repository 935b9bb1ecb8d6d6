site:
  map: workshop.map.yaml
  radius: 0.3
  locations:
    dock: {x: 1, y: 1}
    bench: {x: 1, y: 7, yaw: 3.14}
    office: {x: 14.5, y: 6.5}
    store: {x: 14.5, y: 1}
robots:
  - {name: runner, start: dock, machines: [printer]}
jobs:
  - id: drawing-1
    fetch: [{location: store, duration: 20}]
    process: [{machine: printer, duration: 1min}]
    deliver: [{location: bench, duration: 10}]
