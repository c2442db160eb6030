# Fuzzy FMEA of a geothermal steam turbine (Nasruddin, Kurniawan and Prasetyadi).
relpipe: 1
study: {name: turbine-fmea}

fmea:
  file: ../data/turbine-fmea.csv
  columns: {part: part, mode: mode, severity: S, occurrence: O, detection: D}
  weights: {occurrence: 0.4, severity: 0.4, detection: 0.2}
  critical_from: M
