version: 1
site:
  speed: 0.4                      # what your robot really averages, in m/s
  locations:                      # in Nav2's map frame
    dock: {x: 0, y: 0, yaw: 0}
    kitchen: {x: 2, y: 0}
    desk: {x: 2, y: 3}
  lanes:
    - {from: dock, to: kitchen}
    - {from: kitchen, to: desk}
robots:
  - name: waiter
    start: dock
    parking: dock
    machines: [microwave]
    base: {type: nav2}            # add `namespace: /` if your Nav2 has no namespace
    handover: {type: confirm}     # a person confirms each loading and unloading
    # payloads:
    #   microwave: {type: microwave, relay: 17, door_closed: 27, keep_alive: 18}
products:
  hot_lunch:
    fetch: [{item: tray, location: kitchen, duration: 10}]
    process: [{item: meal, machine: microwave, duration: 10}]
    deliver: [{duration: 10}]
