# A small hotel in the format of Open-RMF's traffic editor: a kitchen and a lobby below, six rooms above, and one lift.
name: inn
coordinate_system: cartesian_meters
levels:
  ground:
    elevation: 0
    vertices:
      - [0, 0, 0, ""]
      - [8, 0, 0, ""]
      - [16, 0, 0, ""]
      - [24, 0, 0, ""]
      - [30, 0, 0, "", {lift_cabin: [1, main]}]
      - [8, -4, 0, kitchen]
      - [24, -4, 0, lobby]
      - [0, 3, 0, dock_1, {is_parking_spot: [4, true]}]
      - [8, 3, 0, dock_2, {is_parking_spot: [4, true]}]
      - [16, 3, 0, dock_3, {is_parking_spot: [4, true]}]
      - [24, 3, 0, dock_4, {is_parking_spot: [4, true]}]
      - [16, -4, 0, charger, {is_charger: [4, true]}]
    lanes:
      - [0, 1, &two_way {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [1, 2, *two_way]
      - [2, 3, *two_way]
      - [3, 4, *two_way]
      - [1, 5, *two_way]
      - [3, 6, *two_way]
      - [0, 7, *two_way]
      - [1, 8, *two_way]
      - [2, 9, *two_way]
      - [3, 10, *two_way]
      - [2, 11, *two_way]
  first:
    elevation: 3.5
    vertices:
      - [8, 0, 0, ""]
      - [16, 0, 0, ""]
      - [24, 0, 0, ""]
      - [30, 0, 0, "", {lift_cabin: [1, main]}]
      - [24, 3, 0, room_101]
      - [24, -3, 0, room_102]
      - [16, 3, 0, room_103]
      - [16, -3, 0, room_104]
      - [8, 3, 0, room_105]
      - [8, -3, 0, room_106]
    lanes:
      - [0, 1, *two_way]
      - [1, 2, *two_way]
      - [2, 3, *two_way]
      - [2, 4, *two_way]
      - [2, 5, *two_way]
      - [1, 6, *two_way]
      - [1, 7, *two_way]
      - [0, 8, *two_way]
      - [0, 9, *two_way]
lifts:
  main:
    x: 30
    y: 0
    yaw: 0
    width: 2
    depth: 2
    reference_floor_name: ground
    level_doors: {ground: [door], first: [door]}
