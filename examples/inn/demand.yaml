# What the inn's guests order in an evening. See docs/hotel.md.
demand:
  - {from: "18:30", to: "19:00", per_hour: 10}
  - {from: "19:00", to: "20:00", per_hour: 26}
