jobs:
  - {id: lunch-1, product: hot_lunch, deliver_to: café}
  - {id: lunch-2, product: hot_lunch, deliver_to: 007, release: 90, deadline: 30min, priority: 1.5}
  - {id: menu-1, product: printout, deliver_to: 101, document: menu.pdf}
