description: Lower refinery-3500 from 8.25 to 7.6 bara. Its network needs 7.52 with all three machines loaded.
set:
  ref3500_c*.discharge_pressure: 7.6 bara
