# One metered user, the worked case demand_yoghurt_pasteuriser (839.743 kg/h) and heat_loss_AB (3.977 kg/h).
# By leak_and_failed_trap, each kg/h that is lost costs 15.4813 / 18.1702 kW.
- asset: {at: header}
  assets:
    b: {kind: steam.boiler, to: header, parameters: {rated_steam_flow: 3000 kg/h}}
    m:
      kind: steam.main
      from: header
      to: shop
      parameters: {length: 50 m, diameter: 78.9 mm, outside_diameter: 88.9 mm, outer_film: 25 W/m2/K}
    metered: {kind: steam.consumer, from: shop}
    heater:
      kind: steam.consumer
      from: shop
      inputs: {mass_flow: 5000 kg/h, inlet_temperature: 15 degC, outlet_temperature: 98 degC}
  healthy: {pressure: 7 bara, b.steam_flow: 1850 kg/h, metered.steam_flow: 1000 kg/h}
  expected: {steam_flow: 1843.72 kg/h}
  rel_tol: 0.001
  faults:
    leaking: {readings: {b.steam_flow: 2143.72 kg/h}, wastes: 255.6 kW}
    meters_disagree: {readings: {b.steam_flow: 1400 kg/h}}
