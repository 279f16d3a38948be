# All five utilities as one site. `utiltwin demo` runs this.
include:
  - compressed-air.yaml
  - dust-extraction.yaml
  - water-treatment.yaml
  - refrigeration.yaml
  - steam.yaml

site:
  name: Example works
  timezone: Europe/Paris
  atmosphere: 1.01325 bara
  currency: EUR
  prices: {electricity: 0.14, fuel: 0.06}   # assumed
  co2: {electricity: 0.06, fuel: 0.20}      # assumed
