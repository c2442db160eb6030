# A 55 MW geothermal unit. All of it is synthetic: the work orders come from a seeded script,
# and the costs and scores are illustrative.
relpipe: 1
study:
  name: plant
  title: Geothermal unit 1 (synthetic example)
  currency: USD
  time_unit: d
  seed: 1

history:
  - kind: work_orders
    file: ../data/geothermal-orders.csv
    columns:
      id: Order
      tag: Equipment
      component: Object part
      start: Actual start
      finish: Actual finish
      cost: Total act.costs
      description: Description
    failure: {Order Type: [PM01]}
    renewal: {Order Type: [PM02]}
    ignore:
      - {Order Type: [PM03]}            # inspections
      - {System status: {token: DLFL}}  # flagged for deletion
    modes:                              # the governor fails in two ways; the first match wins
      servo valve: {Description: {word: servo}}
      speed signal: {Description: {word: speed signal}}
    merge_within: 12 h
    observed: {from: 2011-01-01, to: 2025-12-31, new_at_start: true}
  - kind: meter_readings
    file: ../data/geothermal-meters.csv
    columns: {tag: Equipment, date: Date, reading: Counter reading}

# Costs and durations that an item does not state are the means of its orders.
defaults:
  repair: {labour_per_hour: 90}
  preventive: {labour_per_hour: 60}

equipment:
  # Mechanical. Where one failure stops the unit, an hour of repair also loses 55 MWh.
  steam-strainer:
    name: Steam strainer
    tags: [STR-01]
    repair: &stops-unit {downtime_cost_per_hour: 3850}
    preventive: {interval: 540 d, downtime_cost_per_hour: 3850}
  control-valve:
    name: Turbine control valve
    tags: [GV-01, GV-02]
    repair: *stops-unit
    preventive: {interval: 3 years, downtime_cost_per_hour: 3850}
  ehc:
    name: Hydraulic governor
    tags: [EHC-01]
    repair: *stops-unit
    preventive: {cost: 1500, duration: 30 min, downtime_cost_per_hour: 3850}  # a new servo valve
  turbine:
    name: Steam turbine
    tags: [ST-01]
    life: {model: weibull, shape: 2.9, scale: 40 years}  # given, as from the maker
    repair: {cost: 2500000, duration: 30 d, downtime_cost_per_hour: 3850}
    preventive: {cost: 700000, duration: 10 d, downtime_cost_per_hour: 3850}
  generator:
    name: Generator
    tags: [GEN-01]
    repair: {cost: 240000, duration: 160 h, downtime_cost_per_hour: 3850}
    preventive: {cost: 90000, duration: 3 d, downtime_cost_per_hour: 3850}
  air-compressor:
    name: Air compressor
    tags: [AC-*]                         # aged by its hour meter
    preventive: {cost: 2200, duration: 6 h}
  air-dryer:
    name: Air dryer
    tags: [AD-*]
    preventive: {interval: 180 d}
  intercondenser:
    name: Intercondenser
    tags: [IC-01]
    repair: *stops-unit
    preventive: {interval: 2 years, downtime_cost_per_hour: 3850}
  ejector:
    name: Steam ejector
    tags: [EJ-*]
    preventive: {cost: 6000, duration: 10 h}
  vacuum-pump:
    name: Vacuum pump
    tags: [VP-*]
    preventive: {interval: 540 d}
  vacuum-separator:
    name: Vacuum pump separator
    tags: [VS-*]
    preventive: {cost: 2500, duration: 4 h}
  seal-water-pump:
    name: Seal water pump
    tags: [SWP-*]
    preventive: {cost: 900, duration: 3 h}
  condenser: {name: Main condenser, tags: [COND-01], life: {model: never_fails}}
  hotwell-seal:
    name: Hotwell pump seal
    tags: [HWP-*]
    components: [SEAL]
    preventive: {interval: 2 years}
  hotwell-bearing:
    name: Hotwell pump bearing
    tags: [HWP-*]
    components: [BEARING]
    life: {shape_between: [1.3, 3]}      # a prior, for an item with few failures
    preventive: {cost: 7000, duration: 12 h}
    policy: {objective: availability}
  injection-pump:
    name: Injection pump
    tags: [INJ-*]
    preventive: {interval: 1 year}
  fan:
    name: Cooling tower fan
    tags: [CTF-*]
    repair: {duration: {model: lognormal, median: 38 h, sigma: 0.35}}
    preventive: {interval: 2 years}
  tower-structure: {name: Cooling tower structure, life: {model: never_fails}}
  cooling-motor:
    name: Cooling water pump motor
    tags: [CWM-01]
    repair: *stops-unit
    life: {model: power_law, forecast: 2 years}  # a repair leaves it as old
    preventive: {interval: 6 years, downtime_cost_per_hour: 3850}
  auxiliary-water-pump:
    name: Auxiliary water pump
    tags: [ACW-*]
    preventive: {cost: 1500, duration: 4 h}
    policy: {kind: block}
  oil-tank: {name: Lube oil tank, tags: [LOT-01], life: {model: never_fails}}
  oil-cooler:
    name: Lube oil cooler
    tags: [LOC-*]
    life: {model: kijima}                # cleaning removes only part of the fouling
    preventive: {interval: 5 years}
  main-oil-pump:
    name: Main oil pump
    tags: [MOP-01]
    preventive: {cost: 4000, duration: 6 h}
    policy: {reliability_floor: 0.8}
  auxiliary-oil-pump:
    name: Auxiliary oil pump
    tags: [AOP-01]
    repair: {cost: 6000, duration: 12 h}
    preventive: {cost: 2500, duration: 4 h}

  # Electrical
  generator-breaker:
    name: Generator circuit breaker
    tags: [GCB-01]
    repair: {cost: 60000, duration: 24 h, downtime_cost_per_hour: 3850}
    preventive: {cost: 12000, duration: 8 h}
  auxiliary-transformer:
    name: Auxiliary transformer
    tags: [AT-*]
    preventive: {cost: 12000, duration: 16 h}
  switchgear:
    name: 6 kV switchgear
    tags: [SWG-*]
    preventive: {cost: 2500, duration: 4 h}
  busduct: {name: Isolated phase busduct, life: {model: never_fails}}
  main-transformer:
    name: Main transformer
    tags: [MT-01]
    repair: *stops-unit
    preventive: {cost: 5000, duration: 4 h, downtime_cost_per_hour: 3850}
  transformer-breaker: {name: Transformer circuit breaker, life: {model: never_fails}}
  protection:
    name: Electrical protection
    tags: [PROT-01]
    life: {model: exponential, mean: 25 years}
    repair: {cost: 8000, duration: 6 h, downtime_cost_per_hour: 3850}
    preventive: {cost: 5000, duration: 4 h}
  plant-control: {name: Plant control system, tags: [DCS-01], life: {model: never_fails}}
  avr:
    name: Voltage regulator channel
    tags: [AVR-*]
    preventive: {cost: 4000, duration: 2 h}
  ups:
    name: Uninterruptible power supply
    tags: [UPS-*]
    repair: {cost: 14000, duration: 8 h}
    preventive: {interval: 3 years}

diagram:
  top: unit
  blocks:
    unit: {series: [mechanical, electrical]}
    mechanical:
      series:
        - steam-admission
        - turbine-generator
        - instrument-air
        - gas-extraction
        - condensate
        - injection
        - cooling-tower
        - cooling-water
        - lubrication
    steam-admission: {series: [steam-strainer, 2 x control-valve, ehc]}
    turbine-generator: {series: [turbine, generator]}
    instrument-air: {parallel: [2 x air-train]}
    air-train: {series: [air-compressor, air-dryer]}
    gas-extraction: {series: [intercondenser, ejectors, vacuum]}
    ejectors: {parallel: [2 x ejector]}
    vacuum: {parallel: [2 x vacuum-train]}
    vacuum-train: {series: [vacuum-pump, vacuum-separator, seal-water-pump]}
    condensate: {series: [condenser, hotwell-pumps]}
    hotwell-pumps: {parallel: [2 x hotwell-pump]}
    hotwell-pump: {series: [hotwell-seal, hotwell-bearing]}
    injection: {at_least: 2, of: [3 x injection-pump]}
    cooling-tower: {at_least: 5, of: [6 x cell]}
    cell: {series: [fan, tower-structure]}
    cooling-water: {series: [cooling-motor, auxiliary-water]}
    auxiliary-water: {parallel: [2 x auxiliary-water-pump]}
    lubrication: {series: [oil-tank, oil-coolers, oil-pumps]}
    oil-coolers: {parallel: [2 x oil-cooler]}
    oil-pumps: {standby: [main-oil-pump, auxiliary-oil-pump], switch_success: 0.98}
    electrical: {series: [export, auxiliary-supply, excitation, control]}
    export: {series: [generator-breaker, busduct, main-transformer, transformer-breaker]}
    auxiliary-supply: {parallel: [2 x feeder]}
    feeder: {series: [auxiliary-transformer, switchgear]}
    excitation: {parallel: [2 x avr]}
    control: {series: [protection, plant-control, secure-power]}
    secure-power: {parallel: [2 x ups]}
  common_cause:
    hotwell-suction: {of: [hotwell-seal], share: 0.05}
  times: [30 d, 90 d, 1 year]
  targets: [0.99, 0.97, 0.95, 0.9, 0.85, 0.8]

bootstrap: {samples: 2000, confidence: 0.95}

simulation:
  horizon: 10 years
  runs: 1000
  crews: 1
  capacity_mw: 55
  value_per_mwh: 70
  cost_per_trip: 15000
  carries_mw: {cell: 10, ejector: 45}   # five cells carry 50 MW, and one ejector 45 MW
  spares:
    fan: {stock: 2, lead_time: 6 weeks, holding_per_year: 9000}  # so the plan chooses the stock
    control-valve: {stock: 0, lead_time: 5 d, holding_per_year: 6000}
    hotwell-seal: {stock: 0, lead_time: 6 weeks, holding_per_year: 1000}
  shutdowns:
    - {every: 4 years, first: 2028-04-03, duration: 7 d, cost: 150000}  # statutory inspection
  scenarios:
    second-crew: {name: A second crew, crews: 2, cost_per_year: 180000}
    spare-valve:
      name: A spare control valve
      spares: {control-valve: {stock: 1, lead_time: 5 d}}
      cost_per_year: 6000
    third-pump:
      name: A third hotwell pump
      blocks: {hotwell-pumps: {parallel: [3 x hotwell-pump]}}
      cost_per_year: 25000
    best-programme: {name: The best programme, programme: best}

planning:
  months: [April, October]              # in which the grid allows an outage
  holidays: [2026-01-01, 2026-04-03, 2026-05-01, 2026-12-25, 2027-01-01]
  last_overhaul: 2025-04-21

programmes:
  horizon: 3 years
  step: 1 month
  starts_in: January
  shutdown: {first: 24 h, each_further: 4 h, cost: 15000}
  downtime_cost_per_hour: 3850
  compare:
    conventional: {technique: conventional, reliability_floor: 0.6}
    rcm: {technique: rcm, lead_interval: 6 months, reliability_floor: 0.6}
    cbm: {technique: cbm}
  search: {goal: cost, months: [April, October]}

# The scores, ratings and prices below are model-labelled and illustrative.
fmea:
  file: ../data/geothermal-fmea.csv     # its captions are the keys, so it needs no columns
  modes:                                # a mode can also be written here; a list is several scorers
    - part: Main transformer
      mode: Oil cooler fan fails
      item: main-transformer
      severity: [6, 7, 7]
      occurrence: [5, 6, 5]
      detection: [2, 3, 2]
      function: Cool the transformer oil
      functional_failure: Oil too hot
      effect: Unit trips
      consequence: operational
      pf_interval: 1 month
      tasks: [{task: Thermography, interval: 3 months}]
  critical_from: H
  rules:
    - {severity: HWOW, occurrence: L, detection: VR, risk: EH}

criticality:
  items:
    protection: {consequence: severe}   # the diagram sees only the lost production
    auxiliary-oil-pump: {consequence: major}
    oil-cooler: {overhaul: 5 d}

human_error:
  factors: {tools: 0.15, procedures: 0.3, experience: 0.35, rest: 0.2}
  tasks:
    Align the turbine and generator: {ratings: {tools: 7, procedures: 6, experience: 5, rest: 4}}
    Set the bearing clearances: {times: 4, ratings: {tools: 7, procedures: 7, experience: 6, rest: 5}}
    Rebuild a control valve: {times: 2, ratings: {tools: 6, procedures: 5, experience: 7, rest: 6}}
    Realign a pump or fan: {times: 11, ratings: {tools: 5, procedures: 4, experience: 5, rest: 4}}
    Flush the oil system: {ratings: {tools: 8, procedures: 8, experience: 7, rest: 6}}
    Test the protection: {ratings: {tools: 8, procedures: 9, experience: 8, rest: 7}}
  anchors: {Realign a pump or fan: 0.002, Test the protection: 0.00005}

overhaul:                               # its reliability comes from the screened diagram
  interval: 2 years
  duration: 14 d
  cost: 900000
  major_failure: {item: turbine, asset_loss: 12000000, health_loss: 1000000}
  shutdown_cost: 60000
  production_loss: [100000, 25]         # in operating hours, constant first
  maintenance_cost: [900000, 90, 0.0015]
  income:
    capacity_mw: 55
    capacity_factor: 0.93
    tariff_per_kwh: 0.07
    heat_rate_readings:
      file: ../data/geothermal-heat-rate.csv
      columns: {time: Hours since overhaul, heat_rate: Heat rate}
      unit: h
    fuel_kcal_per_kg: 660               # the fuel is steam, bought from the field
    fuel_price_per_kg: 0.005
  solver: genetic
