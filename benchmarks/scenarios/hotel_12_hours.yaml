# The first twelve hours of hotel_day.yaml, for benchmarks/sizing.py.
demand:
  - {from: "07:00", to: "09:30", per_hour: 16, products: {coffee: 3, meal: 2}}
  - {from: "09:30", to: "12:00", per_hour: 5, products: {coffee: 1, towels: 2}}
  - {from: "12:00", to: "14:00", per_hour: 14, products: {coffee: 1, meal: 3}}
  - {from: "14:00", to: "18:00", per_hour: 5, products: {coffee: 2, towels: 1}}
  - {from: "18:00", to: "19:00", per_hour: 14, products: {coffee: 1, meal: 4, towels: 1}}
