site:
  map: annex.building.yaml
  graph: 0
  lift_time: 45s
robots:
  - {name: waiter, start: kitchen, machines: [microwave]}
jobs:
  - id: lunch-1
    fetch: [{location: kitchen, duration: 20}]
    process: [{machine: microwave, duration: 2min}]
    deliver: [{location: studio, duration: 15}]
