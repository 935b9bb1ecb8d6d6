# Each product that is made has one robot that can make it, so a test knows who will come.
site:
  timezone: Asia/Kolkata
  locations:
    bay: {x: 0, y: 4, level: L1, charger: 600}
    kitchen: {x: 0, y: 0, level: L1}
    hall_2: {x: 4, y: 0, level: L1, waypoint: true}
    office_1: {x: 4, y: 4, level: L1}
    office_2: {x: 8, y: 0, level: L1}
    cabin_1: {x: 4, y: -3, level: L1, waypoint: true, lift: main}
    cabin_2: {x: 4, y: -3, level: L2, waypoint: true, lift: main}
    suite: {x: 8, y: -3, level: L2}
  lanes:
    - {from: bay, to: kitchen}
    - {from: kitchen, to: hall_2}
    - {from: hall_2, to: office_1, door: north_door}
    - {from: hall_2, to: office_2}
    - {from: hall_2, to: cabin_1}
    - {from: cabin_1, to: cabin_2, lift: true, time: 200}
    - {from: cabin_2, to: suite}
robots:
  - {name: clerk, start: office_2, machines: [printer, coffee]}
  - name: waiter
    start: kitchen
    machines: [oven]
    handover: {type: confirm, timeout: 1000}
    battery: {capacity: 50000, idle: 10, driving: 40}
products:
  lunch:
    priority: 3
    process: [{item: meal, machine: oven, duration: 5, fresh_for: 100000}]
    deliver: [{duration: 5}]
  roast:
    process: [{item: roast, machine: oven, duration: 4000}]
    deliver: [{duration: 5}]
  tea:
    process: [{item: tea, machine: coffee, duration: 2}]
    deliver: [{duration: 1}]
  printout:
    needs_document: true
    process: [{item: pages, machine: printer, duration: 2}]
    deliver: [{duration: 1}]
  tray:
    fetch: [{item: tray, duration: 1}]
    deliver: [{location: kitchen, duration: 1}]
