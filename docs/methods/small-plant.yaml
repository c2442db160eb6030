# The invented plant of the worked examples on these pages. Its lives and prices are synthetic.
relpipe: 1
study: {name: small-plant, time_unit: d, currency: USD}
equipment:
  valve:
    life: {model: weibull, shape: 3, scale: 3 years}
    repair: {cost: 20000, duration: 48 h, downtime_cost_per_hour: 3500}
    preventive: {cost: 4000, duration: 8 h, downtime_cost_per_hour: 3500}
  strainer:
    life: {model: weibull, shape: 3, scale: 4 years}
    repair: {cost: 20000, duration: 48 h, downtime_cost_per_hour: 3500}
    preventive: {cost: 4000, duration: 8 h, downtime_cost_per_hour: 3500}
  pump:
    life: {model: weibull, shape: 2, scale: 2 years}
    repair: {cost: 10000, duration: 72 h}
    preventive: {cost: 2000, duration: 8 h}
diagram:
  blocks:
    plant: {series: [valve, strainer, pumps]}
    pumps: {parallel: [2 x pump]}
  times: [1 year]
simulation:
  horizon: 5 years
  capacity_mw: 50
  value_per_mwh: 70
  spares:
    valve: {stock: 0, lead_time: 5 d, holding_per_year: 2000}
programmes:
  horizon: 5 years
  step: 1 month
  shutdown: {first: 8 h, each_further: 2 h, cost: 15000}
  downtime_cost_per_hour: 3500
  compare:
    apart: {at: {valve: [18 months, 36 months], strainer: [24 months, 48 months]}}
    together: {at: {valve: [20 months, 40 months], strainer: [20 months, 40 months]}}
  search: {goal: cost}
planning: {from: 2027-01-01, horizon: 5 years, months: [April, October]}
