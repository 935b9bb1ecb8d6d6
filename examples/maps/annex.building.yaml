# Two floors and a lift, in the format of Open-RMF's traffic editor. The upper drawing has half the scale.
name: annex
coordinate_system: reference_image
reference_level_name: ground
levels:
  ground:
    elevation: 0
    vertices:
      - [0, 0, 0, ""]
      - [400, 0, 0, ""]
      - [400, 200, 0, ""]
      - [0, 200, 0, ""]
      - [40, 160, 0, kitchen]
      - [200, 160, 0, ""]
      - [200, 40, 0, lobby]
      - [360, 160, 0, "", {lift_cabin: [1, lift]}]
      - [40, 40, 0, store]
    measurements:
      - [0, 1, {distance: [3, 20]}]
    fiducials:
      - [0, 0, north_west]
      - [400, 200, south_east]
    walls: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 0, {}]]
    lanes:
      - [4, 5, {bidirectional: [4, true], graph_idx: [2, 0], speed_limit: [3, 0]}]
      - [5, 6, {bidirectional: [4, false], graph_idx: [2, 0], speed_limit: [3, 0]}]
      - [6, 4, {bidirectional: [4, false], graph_idx: [2, 0], speed_limit: [3, 0.25]}]
      - [5, 7, {bidirectional: [4, true], graph_idx: [2, 0], speed_limit: [3, 2]}]
      - [4, 8, {bidirectional: [4, true], graph_idx: [2, 1], speed_limit: [3, 0]}]
  upper:
    elevation: 4
    vertices:
      - [10, 10, 0, ""]
      - [210, 10, 0, ""]
      - [210, 110, 0, ""]
      - [10, 110, 0, ""]
      - [190, 90, 0, ""]
      - [50, 90, 0, studio]
    fiducials:
      - [10, 10, north_west]
      - [210, 110, south_east]
    walls: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 0, {}]]
    lanes:
      - [4, 5, {bidirectional: [4, true], graph_idx: [2, 0], speed_limit: [3, 0]}]
lifts:
  lift:
    x: 360
    y: 160
    yaw: 0
    width: 2
    depth: 2
    reference_floor_name: ground
    level_doors: {ground: [door], upper: [door]}
