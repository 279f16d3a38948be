from utiltwin.kinds import Checked, Fault, Input, Kind, Link, Parameter, Values, high, low
from utiltwin.physics.properties import air
from utiltwin.physics.restrictions import power_law_drop
from utiltwin.units import ABSOLUTE_PRESSURE, AIR_FLOW, FRACTION, NUMBER, PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE


class Filter(Kind):
    """An in-line filter whose clean pressure drop rises with flow.

    drop = rated drop (flow / rated flow)^n (rated density / density). A higher drop makes the compressors work
    against that much more pressure, which is what it costs.
    """

    name = "air.filter"

    flow = Input(AIR_FLOW, "Air through it.", links=(Link("air.compressor", "delivery", "sum"),))
    pressure = Input(PRESSURE, "At its inlet.", default="7 barg")
    outlet_pressure = Input(PRESSURE, "At its outlet, where there is no differential gauge.")
    temperature = Input(TEMPERATURE, "Of the air.", default="30 degC")
    intake_pressure = Input(ABSOLUTE_PRESSURE, "Of the compressors.", default="1.01325 bara")
    intake_temperature = Input(TEMPERATURE, "Of the compressors.", default="25 degC")
    package_efficiency = Input(FRACTION, "Of the compressors.", default=0.75)

    drop = Checked(
        PRESSURE_DIFFERENCE,
        "Across it.",
        needs=flow,
        measured_from=outlet_pressure,
        tolerance=0.25,
        floor="0.03 bar",
    )

    rated_flow = Parameter(AIR_FLOW, "The flow at which the clean drop is stated.", required=True, above=0)
    rated_drop = Parameter(PRESSURE_DIFFERENCE, "The clean drop.", required=True, above=0, fitted=True)
    rated_pressure = Parameter(PRESSURE, "The pressure at which it is stated.", default="7 barg", above=0)
    rated_temperature = Parameter(TEMPERATURE, "The temperature at which it is stated.", default="20 degC")
    flow_exponent = Parameter(NUMBER, "n; nearer 1 for fibre.", default=2, at_least=1, at_most=2, fitted=True)

    faults = (
        Fault("clogged", "is clogged", when=high(drop), advice="Change the element."),
        Fault(
            "torn",
            "is torn",
            when=low(drop),
            advice="Inspect the element and its bypass.",
            category="process",
            others=("an open bypass",),
        ),
    )

    def measure(self) -> Values:
        return {"drop": self.given_or("drop", self.pressure - self.outlet_pressure)}

    def expect(self) -> Values:
        thinner = (self.rated_pressure / self.rated_temperature) / (self.pressure / self.temperature)
        return {"drop": power_law_drop(self.flow, self.rated_flow, self.rated_drop, self.flow_exponent) * thinner}

    def excess(self, expected: Values) -> Values:
        now, needed = (
            air.isentropic_work(self.intake_pressure, self.intake_temperature, pressure)
            for pressure in (self.pressure, self.pressure - (self.drop - expected["drop"]))
        )
        return {"clogged": self.flow * (now - needed) / self.package_efficiency}
