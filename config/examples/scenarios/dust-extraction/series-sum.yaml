description: The designer's sum of losses, on the hoods' rated flows, with leak allowance and safety margin.
set: {dust_network.method: series_sum}
