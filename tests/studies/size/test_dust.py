import pytest

from utiltwin.plant import InputError
from utiltwin.studies.size.sums import find_sum

CFM = 0.3048**3 / 60
SITE = {"altitude": "50 m", "leak_allowance": "3 %"}
HOOD = {"capture_velocity": "200 ft/min", "distance": "6 in", "opening_diameter": "6 in"}


def sized(name, **given):
    sheet = find_sum(name).run(given)
    return {line.name: line.value for line in sheet.steps + sheet.results}, " ".join(sheet.notes)


def test_a_duct_is_the_widest_that_carries_the_dust():
    found, notes = sized("duct", flow="3300 m3/h", **SITE)
    assert found["largest diameter"] == pytest.approx(0.260796, rel=1e-4)
    assert (found["diameter"], notes) == (0.25, "")


def test_a_given_duct_is_checked():
    found, notes = sized("duct", flow="250 m3/h", diameter="362 mm", length="10.4 m", safety_margin="5 %", **SITE)
    assert found["drop"] == pytest.approx(1.05 * 0.231556, rel=1e-3)
    assert "Dust will settle" in notes


@pytest.mark.parametrize(("rim", "cfm", "branch"), [("plain", 539.27, 0.125), ("flanged", 404.452, 0.1)])
def test_a_hood_gets_its_capture_flow_and_a_branch(rim, cfm, branch):
    found, notes = sized("hood", rim=rim, **HOOD)
    assert found["flow"] == pytest.approx(cfm * CFM, rel=1e-4)
    assert (found["branch diameter"], notes) == (branch, "")


def test_a_distant_hood_is_out_of_range():
    assert "Bring the hood closer" in sized("hood", **HOOD | {"distance": "12 in"})[1]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("duct", {"flow": "20 m3/h"}, "smallest standard duct"),
        ("duct", {"flow": "2000 m3/h", "length": "-1 m"}, "cannot be negative"),
        ("hood", HOOD | {"opening_area": "0.1 m2"}, "either"),
    ],
)
def test_impossible_inputs_are_refused(name, given, message):
    with pytest.raises(InputError, match=message):
        sized(name, **given)
