import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from utiltwin.sources.mqtt.paths import follow, leaves, parse_path
from utiltwin.sources.mqtt.payloads import moment, number, parse

DOCUMENTS = st.recursive(
    st.integers(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text('a0.[]"$\\ é\n'), inner, max_size=3),
)


@given(DOCUMENTS)
def test_every_listed_path_leads_to_its_value(document):
    for path, value in leaves(document):
        assert follow(document, parse_path(path)) == value


@pytest.mark.parametrize("path", ["a[1].b", "$.a[1].b", "a.1.b", '["a"][1]["b"]'])
def test_usual_spellings_of_a_path(path):
    assert follow({"a": [0, {"b": 7}]}, parse_path(path)) == 7


@pytest.mark.parametrize(
    ("payload", "value"),
    [(b"21.5", 21.5), (b"+7", 7), (b"007", 7), (b'"3"', 3), (b"\xef\xbb\xbf1\0", 1), (b"ON", 1), (b"false", 0)],
)
def test_plain_payloads(payload, value):
    assert number(parse(payload)) == value


def test_one_nan_does_not_spoil_a_message():
    document = parse(b'{"t": NaN, "rh": 40}')
    assert math.isnan(number(document["t"]))
    assert document["rh"] == 40


def test_a_decimal_comma_is_not_guessed():
    with pytest.raises(ValueError, match="not a number"):
        number(parse(b"1,234"))


@pytest.mark.parametrize("time", [1_767_225_600, 1_767_225_600_000, "2026-01-01T00:00:00Z", "2026-01-01 01:00+01:00"])
def test_times(time):
    assert moment(time) == 1_767_225_600


def test_a_time_without_offset_is_refused():
    with pytest.raises(ValueError, match="no offset"):
        moment("2026-01-01T00:00:00")
