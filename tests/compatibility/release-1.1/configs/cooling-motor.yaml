# Cooling motor of a combined-cycle plant (Putranugraha and Garniwa):
# once with the parameters that the paper computes with, once fitted to its failures.
relpipe: 1
study: {name: cooling-motor, currency: IDR}

history:
  - kind: recurrences
    file: ../data/cooling-motor.csv
    tag: fitted
    unit: h
    columns: {time: operating_hours}
    failure: {status: [Fail]}

defaults:
  repair:
    cost: 40000000
    duration: 200.7 h
    labour_per_hour: 140000
    downtime_cost_per_hour: 10000000
  preventive: {cost: 8000000, duration: 5 h, labour_per_hour: 140000, interval: 500 h}

equipment:
  published: {life: {model: power_law, shape: 1.75, scale: 7198.99 h}}
  fitted: {life: {model: power_law}}

optimisation: {solver: differential_evolution, between: [100 h, 50000 h]}
