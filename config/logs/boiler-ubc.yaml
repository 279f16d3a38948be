# Boiler B-2 of the Campus Energy Centre, University of British Columbia: gas-fired, hot water, hourly rows.
# Its gas-flow column is a copy of the water flow, so there is no fuel meter and only the fire side is checked.
sources:
  log:
    type: table
    points:
      firing_rate: {column: Campus Energy Centre Boiler B-2 Firing Rate (%), unit: "%"}
      heat: {column: Campus Energy Centre Boiler B-2 Power (MW), unit: MW}
      leaving_water: {column: Campus Energy Centre Boiler B-2 Leaving Water Temp (K), unit: K, no_value: [273.15]}
      flue: {column: Campus Energy Centre Boiler B-2 Exhaust Temp (K), unit: K, no_value: [273.15]}
      oxygen: {column: Campus Energy Centre Boiler B-2 Exhaust O2 (%), unit: "%", no_value: [0]}

assets:
  boiler:
    kind: steam.boiler
    parameters: {rated_output: 15 MW}
    # Each is worth about half a point of efficiency. Less does not repay a visit.
    tolerances: {flue_temperature: 10 K, oxygen: 1.5 %}
    inputs:
      firing_rate: firing_rate
      heat_output: heat
      outlet_temperature: leaving_water
      flue_temperature: flue
      oxygen: oxygen
