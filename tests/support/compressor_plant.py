"""A plant file with one compressor on Modbus and OPC UA, at the duty of the worked case air-live-expected-power."""

EXPECTED_KW = 102.124

PLANT = """\
site:
  name: Sugar works
  timezone: Europe/Paris
  prices: {electricity: 0.14}
timing: {interval: 0.2 s, settle: 0 s, alarm_on: 1 s, alarm_off: 1 s}
sources:
  plc:
    type: modbus
    url: tcp://127.0.0.1:5020
    points:
      c1_power: {address: 0, type: float32, unit: kW}
      c1_running: {address: 10, type: uint16, bit: 0}
      c1_loaded: {address: 10, type: uint16, bit: 1}
  scada:
    type: opcua
    url: opc.tcp://127.0.0.1:4840
    security: none
    points:
      header_pressure: {node: "ns=2;s=Air.Header.P", unit: barg, accuracy: 0.05 bar}
assets:
  c1:
    kind: air.compressor
    parameters: {fad: 948 m3/h, package_efficiency: 0.75}
    inputs:
      intake_pressure: 1.01325 bara
      intake_temperature: 25 degC
      discharge_pressure: header_pressure
      power: c1_power
      running: c1_running
      loaded: c1_loaded
"""
HEALTHY = {"c1_power": 102.0, "c1_running": 1, "c1_loaded": 1, "header_pressure": 8.25 - 1.01325}
