# The inn's room service. docs/hotel.md builds it step by step.
version: 1

site:
  map: inn.building.yaml
  speed: 0.5
  lift_time: 30s
  timezone: Europe/Berlin
  locations:
    kitchen: {offered: false, refills: {cups: 30}}
    lobby: {refuge: true}

dispatch: {standby: true}
traffic: {clearance: 0.6}

stations:
  - {name: galley, location: kitchen, machines: [grill], transfer: 15, payloads: {grill: {type: confirm}}}

robots:
  - &waiter
    name: waiter
    start: dock_1
    parking: dock_1
    machines: [microwave, coffee]
    capacity: 3
    stock: {cups: 8}
    battery: {capacity: 500, idle: 15, driving: 60, machines: {microwave: 1000, coffee: 900}}
    handover: {type: confirm, return_to: kitchen}
  - {<<: *waiter, name: porter, start: dock_2, parking: dock_2}

products:
  hot_lunch:
    fetch: [{item: tray, location: kitchen, duration: 20s}]
    process: [{item: meal, machine: microwave, duration: 2min, fresh_for: 10min}]
    deliver: [{duration: 15s}]
  coffee:
    process: [{item: coffee, machine: coffee, duration: 40s, uses: {cups: 1}}]
    deliver: [{duration: 10s}]
  burger:
    hours: "11:00-22:00"
    process: [{item: burger, machine: grill, duration: 4min, fresh_for: 10min}]
    deliver: [{duration: 15s}]
