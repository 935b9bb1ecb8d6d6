building_name: ward
levels:
  L1:
    vertices:
      - [0, 0, {name: pharmacy}]
      - [10, 0, {name: "", lift: main}]
    lanes: [[0, 1, {}], [1, 0, {}]]
  L2:
    vertices:
      - [10, 0, {name: "", lift: main}]
      - [10, 6, {name: ward}]
    lanes: [[0, 1, {speed_limit: 0.25}], [1, 0, {}]]
