# Two robots with one place in the oven and little left in their batteries, and one charger between them.
site:
  locations:
    dock: {x: 0, y: 6, charger: 400}
    kitchen: {x: 0, y: 0}
    lounge: {x: 20, y: 0}
    lab: {x: 40, y: 0}
  lanes:
    - {from: dock, to: kitchen}
    - {from: kitchen, to: lounge}
    - {from: lounge, to: lab}
robots:
  - name: waiter
    start: kitchen
    machines: [microwave, coffee]
    slots: {microwave: 1, coffee: 2}
    battery: {capacity: 300, charge: 0.35, idle: 20, driving: 60, machines: {microwave: 1100, coffee: 900}}
  - name: runner
    start: lounge
    machines: [microwave]
    slots: {microwave: 1}
    battery: {capacity: 300, charge: 0.25, idle: 20, driving: 60, machines: {microwave: 1100}}
jobs:
  - id: lunch-1
    fetch: [{item: cold meal, location: kitchen, duration: 15}]
    process: [{item: meal, machine: microwave, duration: 180, fresh_for: 120}]
    deliver: [{location: lab, duration: 15}]
  - id: lunch-2
    fetch: [{item: cold meal, location: kitchen, duration: 15}]
    process: [{item: meal, machine: microwave, duration: 180, fresh_for: 120}]
    deliver: [{location: lounge, duration: 15}]
  - id: lunch-3
    fetch: [{item: cold meal, location: kitchen, duration: 15}]
    process: [{item: meal, machine: microwave, duration: 120, fresh_for: 120}]
    deliver: [{location: lounge, duration: 15, not_before: 600}]
  - id: coffee-1
    process: [{item: coffee, machine: coffee, duration: 60, fresh_for: 30}]
    deliver: [{location: lab, duration: 10}]
