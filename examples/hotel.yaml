# yaml-language-server: $schema=../docs/scenario.schema.json
# A small hotel: a kitchen with a cook, a printer at the desk, a shelf, and three unlike robots.
#
#   mws up examples/hotel.yaml --time-scale 5
#   mws submit burger --to room_102        then open Work > Galley on the page, and press Ready
version: 1

site:
  speed: 0.8
  locations:
    kitchen: {x: 0, y: -5, level: ground, refills: {cups: 30}}
    laundry: {x: 5, y: -5, level: ground, refills: {towels: 45}}
    desk: {x: 10, y: 5, level: ground}
    lobby: {x: 15, y: -5, level: ground, refuge: true}
    bay_1: {x: -5, y: 0, level: ground, charger: 400}
    bay_2: {x: 5, y: 5, level: ground}
    hall_1: {x: 0, y: 0, level: ground, waypoint: true}
    hall_2: {x: 5, y: 0, level: ground, waypoint: true}
    hall_3: {x: 10, y: 0, level: ground, waypoint: true}
    hall_4: {x: 15, y: 0, level: ground, waypoint: true}
    lift_ground: {x: 20, y: 0, level: ground, waypoint: true, lift: main}

    lift_first: {x: 20, y: 0, level: first, waypoint: true, lift: main}
    corridor_1: {x: 15, y: 0, level: first, waypoint: true}
    corridor_2: {x: 10, y: 0, level: first, waypoint: true}
    corridor_3: {x: 5, y: 0, level: first, waypoint: true}
    pantry: {x: 15, y: -5, level: first}
    room_101: {x: 15, y: 5, level: first}
    room_102: {x: 10, y: 5, level: first}
    bay_3: {x: 10, y: -5, level: first, refuge: true}
    room_103: {x: 5, y: 5, level: first}
    room_104: {x: 5, y: -5, level: first}
  lanes:
    - {from: hall_1, to: kitchen}
    - {from: hall_1, to: bay_1}
    - {from: hall_1, to: hall_2}
    - {from: hall_2, to: laundry}
    - {from: hall_2, to: bay_2}
    - {from: hall_2, to: hall_3}
    - {from: hall_3, to: desk}
    - {from: hall_3, to: hall_4}
    - {from: hall_4, to: lobby}
    - {from: hall_4, to: lift_ground}
    - {from: lift_ground, to: lift_first, lift: main, time: 20}
    - {from: lift_first, to: corridor_1}
    - {from: corridor_1, to: pantry}
    - {from: corridor_1, to: room_101}
    - {from: corridor_1, to: corridor_2}
    - {from: corridor_2, to: room_102}
    - {from: corridor_2, to: bay_3}
    # The old wing. Only the runner fits through, and it takes no lift: orders reach it by the shelf in the pantry.
    - {from: corridor_2, to: corridor_3, tags: [narrow]}
    - {from: corridor_3, to: room_103}
    - {from: corridor_3, to: room_104}

traffic: {clearance: 0.8}

stations:
  - name: galley
    location: kitchen
    machines: [grill, oven]
    transfer: 10
    hours: "06:00-23:30"
    payloads: {grill: {type: confirm}}  # a cook
  - name: office
    location: desk
    machines: [printer]
    transfer: 5
    # For a real printer:
    # payloads: {printer: {type: ipp_printer, uri: "ipp://localhost/printers/desk"}}
  - {name: shelf, location: pantry, transfer: 5}

robots:
  - name: waiter
    start: bay_1
    parking: bay_1
    machines: [coffee]
    capacity: 3
    stock: {cups: 6}
    avoids: [narrow]
    battery: {capacity: 300, idle: 10, driving: 50, machines: {coffee: 900}}
  - {name: porter, start: bay_2, parking: bay_2, capacity: 4, stock: {towels: 4}, speed: 0.5, avoids: [narrow]}
  - {name: runner, start: bay_3, parking: bay_3, capacity: 2, uses_lifts: false}

products:
  burger:
    description: From the grill
    process: [{item: burger, machine: grill, duration: 4min, fresh_for: 10min}]
    deliver: [{duration: 15}]
  croissant:
    description: Warm from the oven
    hours: "06:30-11:00"
    process: [{item: croissant, machine: oven, duration: 90, fresh_for: 15min}]
    deliver: [{duration: 10}]
  coffee:
    description: Made on the way
    process: [{item: coffee, machine: coffee, duration: 40, fresh_for: 8min, uses: {cups: 1}}]
    deliver: [{duration: 10}]
  towels:
    description: Two fresh towels
    fetch: [{item: towels, location: laundry, duration: 10}]
    deliver: [{duration: 10}]
  pool_towel:
    description: One from the porter's own stack
    deliver: [{item: towel, duration: 10, uses: {towels: 1}}]
  printout:
    description: Your PDF, printed at the desk
    needs_document: true
    process: [{item: pages, machine: printer, duration: 30}]
    deliver: [{duration: 10}]
