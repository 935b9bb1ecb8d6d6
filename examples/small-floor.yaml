# Two rooms off a hall, 10 by 7 metres: small enough to simulate on a laptop.
version: 1
site:
  speed: 0.5
  locations:
    kitchen: {x: 2, y: 1.2}
    office: {x: 8, y: 1.2}
    lounge: {x: 9, y: 6}
    dock_1: {x: 0.8, y: 6, yaw: 0}
    dock_2: {x: 4, y: 6.2, yaw: -1.57}
    west: {x: 2, y: 4.2, waypoint: true}
    east: {x: 8, y: 4.2, waypoint: true}
  lanes:
    - {from: dock_1, to: west}
    - {from: dock_2, to: west}
    - {from: dock_2, to: east}
    - {from: west, to: kitchen}
    - {from: west, to: east}
    - {from: east, to: office}
    - {from: east, to: lounge}
  walls:
    - {from: [0, 0], to: [10, 0]}
    - {from: [10, 0], to: [10, 7]}
    - {from: [10, 7], to: [0, 7]}
    - {from: [0, 7], to: [0, 0]}
    - {from: [5, 0], to: [5, 2.5]}
    - {from: [0, 2.5], to: [1, 2.5]}
    - {from: [3, 2.5], to: [7, 2.5]}
    - {from: [9, 2.5], to: [10, 2.5]}
robots:
  - {name: waiter, start: dock_1, parking: dock_1, machines: [microwave]}
  - {name: clerk, start: dock_2, parking: dock_2, machines: [printer]}
products:
  hot_lunch:
    fetch: [{item: tray, location: kitchen, duration: 3}]
    process: [{item: meal, machine: microwave, duration: 15}]
    deliver: [{duration: 3}]
  newsletter:
    process: [{item: pages, machine: printer, duration: 10}]
    deliver: [{duration: 3}]
