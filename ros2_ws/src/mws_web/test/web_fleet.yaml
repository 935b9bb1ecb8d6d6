# Each product has one robot that can make it, so a test knows who will come.
version: 1
site:
  locations:
    kitchen: {x: 0, y: 0}
    lounge: {x: 10, y: 0}
    lab: {x: 10, y: 6}
    corner: {x: 0, y: 6, waypoint: true}
    dock: {x: 12, y: 6}
  lanes:
    - {from: kitchen, to: lounge}
    - {from: lounge, to: lab}
    - {from: lab, to: corner}
    - {from: corner, to: kitchen}
    - {from: lab, to: dock}
robots:
  - {name: clerk, start: dock, machines: [printer, coffee_maker]}
  - {name: waiter, start: kitchen, machines: [microwave], handover: {type: confirm, timeout: 1000000}}
ordering: {max_open: 5}
products:
  hot_lunch:
    description: <i>Heated</i> on the way
    fetch: [{item: tray, location: kitchen, duration: 5}]
    process: [{item: meal, machine: microwave, duration: 30}]
    deliver: [{duration: 5}]
  coffee:
    process: [{item: coffee, machine: coffee_maker, duration: 10}]
    deliver: [{duration: 2}]
  printout:
    needs_document: true
    process: [{item: pages, machine: printer, duration: 5}]
    deliver: [{duration: 2}]
