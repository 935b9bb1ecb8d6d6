site:
  map: aisles.geojson
  speed: 1
  names: {dock: 1, packing: 3}
robots:
  - {name: labeller, start: dock, end: dock, machines: [printer]}
jobs:
  - id: labels-1
    process: [{machine: printer, duration: 30}]
    deliver: [{location: packing, duration: 10}]
