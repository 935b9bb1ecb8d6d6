# What the bundled office orders in a day: `mws size` and `mws simulate --demand` read it.
demand:
  - {from: "08:00", to: "10:00", per_hour: 40, products: {coffee: 1}}
  - {from: "10:00", to: "12:00", per_hour: 12}
  - {from: "12:00", to: "13:30", per_hour: 45, products: {hot_lunch: 3, coffee: 1}}
  - {from: "13:30", to: "17:00", per_hour: 12}
