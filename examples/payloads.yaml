# A robot with a microwave on mock pins and a printer behind CUPS. docs/payloads.md explains each setting.
version: 1
site:
  locations:
    kitchen: {x: 0, y: 0}
    lounge: {x: 1, y: 0}
  lanes:
    - {from: kitchen, to: lounge}
robots:
  - name: waiter
    start: kitchen
    machines: [microwave, printer]
    payloads:
      microwave:
        type: microwave
        pins: mock                    # on a Raspberry Pi, delete this line and the next
        mock_folder: /tmp/waiter-pins
        relay: 17
        keep_alive: 18
        door_closed: 27
        max_time: 300
      printer:
        type: ipp_printer
        uri: ipp://localhost/printers/office
    handover: {type: confirm, steps: [deliver], timeout: 120}
products:
  hot_lunch:
    fetch: [{item: tray, location: kitchen, duration: 1}]
    process: [{item: meal, machine: microwave, duration: 120}]
    deliver: [{duration: 15}]
  printout:
    needs_document: true
    process: [{item: pages, machine: printer, duration: 20}]
    deliver: [{duration: 15}]
