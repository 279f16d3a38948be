"""Steam plant: boilers, heating, condensate and mains. Flows are in kg/s, pressures absolute in Pa, heat in W."""
