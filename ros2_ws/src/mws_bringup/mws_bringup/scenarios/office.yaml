# The bundled office: eight rooms on a ring corridor, 24 by 16 metres, and two simulated robots.
version: 1
site:
  speed: 0.5
  locations:
    lounge: {x: 23, y: 8}
    kitchen: {x: 3, y: 2}
    office_1: {x: 9, y: 2}
    office_2: {x: 15, y: 2}
    mail_room: {x: 21, y: 2}
    meeting_room: {x: 3, y: 14}
    studio: {x: 9, y: 14}
    library: {x: 15, y: 14}
    lab: {x: 21, y: 14}
    dock_1: {x: 1, y: 8, yaw: 0, charger: 600}
    dock_2: {x: 5, y: 8, yaw: 3.14, charger: 600}
    west: {x: 3, y: 8, waypoint: true}
    east: {x: 21, y: 8, waypoint: true}
    south_1: {x: 3, y: 5.25, waypoint: true}
    south_2: {x: 9, y: 5.25, waypoint: true}
    south_3: {x: 15, y: 5.25, waypoint: true}
    south_4: {x: 21, y: 5.25, waypoint: true}
    north_1: {x: 3, y: 10.75, waypoint: true}
    north_2: {x: 9, y: 10.75, waypoint: true}
    north_3: {x: 15, y: 10.75, waypoint: true}
    north_4: {x: 21, y: 10.75, waypoint: true}
  lanes:
    - {from: west, to: south_1}
    - {from: south_1, to: south_2}
    - {from: south_2, to: south_3}
    - {from: south_3, to: south_4}
    - {from: south_4, to: east}
    - {from: east, to: north_4}
    - {from: north_4, to: north_3}
    - {from: north_3, to: north_2}
    - {from: north_2, to: north_1}
    - {from: north_1, to: west}
    - {from: west, to: dock_1}
    - {from: west, to: dock_2}
    - {from: east, to: lounge}
    - {from: south_1, to: kitchen}
    - {from: south_2, to: office_1}
    - {from: south_3, to: office_2}
    - {from: south_4, to: mail_room}
    - {from: north_1, to: meeting_room}
    - {from: north_2, to: studio}
    - {from: north_3, to: library}
    - {from: north_4, to: lab}
  walls:
    # The outside, and the core that the corridor runs around
    - {from: [0, 0], to: [24, 0]}
    - {from: [24, 0], to: [24, 16]}
    - {from: [24, 16], to: [0, 16]}
    - {from: [0, 16], to: [0, 0]}
    - {from: [6.5, 6.5], to: [17.5, 6.5]}
    - {from: [17.5, 6.5], to: [17.5, 9.5]}
    - {from: [17.5, 9.5], to: [6.5, 9.5]}
    - {from: [6.5, 9.5], to: [6.5, 6.5]}
    # The rooms, each with a door 2 m wide
    - {from: [0, 4], to: [2, 4]}
    - {from: [4, 4], to: [8, 4]}
    - {from: [10, 4], to: [14, 4]}
    - {from: [16, 4], to: [20, 4]}
    - {from: [22, 4], to: [24, 4]}
    - {from: [6, 0], to: [6, 4]}
    - {from: [12, 0], to: [12, 4]}
    - {from: [18, 0], to: [18, 4]}
    - {from: [0, 12], to: [2, 12]}
    - {from: [4, 12], to: [8, 12]}
    - {from: [10, 12], to: [14, 12]}
    - {from: [16, 12], to: [20, 12]}
    - {from: [22, 12], to: [24, 12]}
    - {from: [6, 16], to: [6, 12]}
    - {from: [12, 16], to: [12, 12]}
    - {from: [18, 16], to: [18, 12]}

traffic: {clearance: 0.6}
dispatch: {standby: true}

robots:
  - name: waiter
    start: dock_1
    parking: dock_1
    machines: [microwave, coffee_maker]
    capacity: 4
    slots: {microwave: 1, coffee_maker: 3}
    battery: {capacity: 1200, charge: 0.8, reserve: 0.15, idle: 20, driving: 60, machines: {microwave: 1100, coffee_maker: 900}}
  - name: clerk
    start: dock_2
    parking: dock_2
    machines: [printer, coffee_maker]
    capacity: 4
    slots: {coffee_maker: 3}
    battery: {capacity: 1200, charge: 0.6, reserve: 0.15, idle: 20, driving: 60, machines: {printer: 300, coffee_maker: 900}}

products:
  hot_lunch:
    description: A meal from the kitchen, heated on the way
    fetch: [{item: tray, location: kitchen, duration: 10}]
    process: [{item: meal, machine: microwave, duration: 60, fresh_for: 180}]
    deliver: [{duration: 10}]
  coffee:
    description: A cup of coffee, brewed on the way
    process: [{item: coffee, machine: coffee_maker, duration: 35, fresh_for: 180}]
    deliver: [{duration: 8}]
  printout:
    description: Your PDF, printed on the way
    needs_document: true
    process: [{item: pages, machine: printer, duration: 30}]
    deliver: [{duration: 8}]
  newsletter:
    description: This week's newsletter, printed on the way
    process: [{item: pages, machine: printer, duration: 20}]
    deliver: [{duration: 8}]
  parcel:
    description: Your parcel from the mail room
    # The mail room needs a moment to find it.
    fetch: [{item: parcel, location: mail_room, duration: 10, not_before: 20}]
    deliver: [{duration: 10}]

# A few orders, so that there is something to see at once.
jobs:
  - {id: first-lunch, product: hot_lunch, deliver_to: library}
  - {id: first-coffee, product: coffee, deliver_to: studio}
  - {id: first-newsletter, product: newsletter, deliver_to: meeting_room}
