"""The routes, against a real daemon on loopback with no access control."""

import socket
import subprocess
import time
from datetime import UTC, datetime

import pytest
from support.compressor_plant import EXPECTED_KW, HEALTHY
from support.daemon import UTILTWIN
from support.paths import ROOT
from support.waiting import wait_for
from support.web import FAULTY_KW, HEALTHY_KW, compressor_daemon


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with compressor_daemon(tmp_path_factory.mktemp("api")) as daemon:
        yield daemon


@pytest.fixture
def daemon(running):
    running.mend()
    return running


def post(daemon, route, **body):
    return daemon.http.post(f"/api/v1/{route}", json=body).raise_for_status().json()


def test_points_can_be_searched_and_paged(daemon):
    assert daemon.named("points")["header_pressure"]["value"] == pytest.approx(HEALTHY["header_pressure"])
    found = daemon.get("points", search="C1_", offset=1, limit=1)
    assert ([point["name"] for point in found["points"]], found["total"]) == (["c1_running"], 3)
    assert daemon.get("points", quality="not_good")["points"] == []


def test_a_point_without_a_value_is_null_and_its_asset_says_why(daemon):
    daemon.draw(float("nan"))
    (point,) = wait_for(lambda: daemon.get("points", quality="not_good")["points"])
    assert (point["name"], point["value"]) == ("c1_power", None)
    (unjudged,) = wait_for(lambda: daemon.get("summary")["unjudged"])
    assert unjudged["assets"] == ["c1"]
    assert "c1_power" in unjudged["reason"]
    assert daemon.get("summary")["site"]["excess_kw"] is None

    daemon.mend()
    wait_for(lambda: (values := daemon.get("history", series="c1_power")["value"])[-1] and None in values[1:])


def test_an_asset_shows_what_is_behind_its_number(daemon):
    asset = daemon.get("assets/c1")
    inputs = {each["name"]: each for each in asset["inputs"]}
    assert (inputs["power"]["value"], inputs["power"]["source"]) == (HEALTHY_KW, "c1_power")
    assert (inputs["intake_temperature"]["value"], inputs["intake_temperature"]["origin"]) == (25, "constant")
    assert {each["name"]: each["value"] for each in asset["parameters"]}["fad"] == pytest.approx(948)
    assert any(each["needs"] == ["flow"] and "worn" in each["faults"] for each in asset["unlocks"])
    curve, now = asset["chart"]["curves"]
    assert now["y"] == [HEALTHY_KW]
    assert curve["y"][curve["x"].index(pytest.approx(now["x"][0]))] == pytest.approx(EXPECTED_KW, rel=0.003)


def test_an_alarm_from_raising_to_its_journal(daemon):
    number = daemon.raise_alarm()["id"]
    summary = daemon.get("summary")
    assert [loss["id"] for loss in summary["losses"]] == [number]
    assert summary["utilities"][0]["excess_kw"] == pytest.approx(FAULTY_KW - EXPECTED_KW, abs=0.3)
    assert summary["site"]["cost_per_hour"] == pytest.approx(0.14 * (FAULTY_KW - EXPECTED_KW), abs=0.05)

    shelved = post(daemon, f"alarms/{number}/shelve", duration="2 h", comment="Until the service.")
    assert datetime.fromisoformat(shelved["shelved_until"]).timestamp() == pytest.approx(time.time() + 7200, abs=60)
    assert [alarm["id"] for alarm in daemon.get("alarms", show="shelved")["alarms"]] == [number]
    post(daemon, f"alarms/{number}/unshelve")
    assert post(daemon, "out-of-service", subject="c1", out_of_service=True) == {"subjects": ["c1"]}
    post(daemon, "out-of-service", subject="c1", out_of_service=False)

    daemon.mend()
    assert number in [alarm["id"] for alarm in daemon.get("alarms")["alarms"]]
    assert daemon.http.post(f"/api/v1/alarms/{number}/acknowledge").json()["acknowledged"]
    assert number not in [alarm["id"] for alarm in daemon.get("alarms")["alarms"]]
    wait_for(
        lambda: daemon.get(f"alarms/{number}/events")["events"][:1] and actions(daemon, number)[-1] == "acknowledged"
    )
    story = ["raised", "shelved", "unshelved", "out_of_service", "in_service", "cleared", "acknowledged"]
    assert actions(daemon, number) == story
    assert number in [alarm["id"] for alarm in daemon.get("alarms/history", subject="c1")["alarms"]]
    assert daemon.get("alarms/rate")["count"] >= 1


def actions(daemon, number):
    return [event["action"] for event in reversed(daemon.get(f"alarms/{number}/events")["events"])]


def test_a_range_means_the_same_however_it_is_written(daemon):
    times = wait_for(lambda: len(found := list(daemon.history("c1.power.expected"))) > 3 and found)[:3]
    first, last = (datetime.fromtimestamp(ms / 1000, UTC).isoformat() for ms in (times[0], times[-1]))
    for query in (f"from={times[0]}&to={times[-1]}", f"from={first}&to={last}", f"from={first[:-6]}Z&to={last[:-6]}Z"):
        history = daemon.http.get(f"/api/v1/history?series=c1.power.expected&{query}").json()
        assert (history["unit"], history["time"]) == ("kW", times)
        assert history["value"] == pytest.approx([EXPECTED_KW] * 3, rel=0.003)
    assert daemon.get("history", series="c1_power", max_points=2, **{"from": "", "to": ""})["time"][2:] == []


@pytest.mark.parametrize(
    ("route", "body", "status", "cause"),
    [
        ("nothing", None, 404, "There is no /api/v1/nothing"),
        ("reload", None, 405, "does not take GET"),
        ("history", None, 400, "series: Field required"),
        ("history?series=c1.pwoer", None, 404, "c1.pwoer"),
        ("history?series=c1_power&from=noon", None, 400, 'from: "noon" is not a time'),
        ("history?series=c1_power&from=2021-01-02&to=2020-01-01", None, 400, "`from` is after `to`"),
        (f"history?series=c1_power&to={'9' * 40}", None, 400, "between 1970 and 9999"),
        ("history?series=c1_power&max_points=0", None, 400, "max_points"),
        ("history?series=c1_power&max_points=many", None, 400, "max_points"),
        ("history?series=c1_power&max_points=100001", None, 400, "max_points"),
        ("points?limit=-1", None, 400, "limit"),
        ("assets/c2", None, 404, 'no asset "c2"'),
        ("assets?utility=steam", None, 404, 'no utility "steam"'),
        ("alarms/one/acknowledge", "{}", 400, "id"),
        (f"alarms/{'9' * 30}/acknowledge", "{}", 404, "There is no alarm"),
        ("alarms/1/shelve", '{"duration": "8"}', 400, "duration"),
        ("alarms/1/comment", '{"comment": ', 400, "not valid JSON"),
        ("alarms/1/comment", '{"coment": "x"}', 400, "coment"),
        ("alarms/1/comment", '{"comment": "\\ud800"}', 400, "comment"),
        ("alarms/1/comment", "[]", 400, "JSON object"),
        pytest.param("alarms/1/comment", " " * 70_000, 413, "64 KiB", id="large"),
        ("out-of-service", '{"subject": "c9", "out_of_service": true}', 400, '"c9" is not an asset'),
        ("solve", '{"set": {"c1.fad": "3 kW"}}', 400, "not a unit of volume flow"),
        ("solve", '{"set": {"c1.fad": "${HOME}"}}', 400, "cannot hold"),
        ("solve", '{"scenario": "../plant"}', 400, "there is no"),
        ("solve", '{"hours": NaN}', 400, "hours"),
        ("solve", '{"at": "2001-01-01"}', 400, "holds nothing"),
        ("calibration/fit", '{"assets": ["c1"], "from": "2001-01-01", "to": "2001-02-01"}', 400, "no rows"),
        ("calibration/accept", '{"id": "old"}', 409, "Fit again"),
        ("calibration/undo", "{}", 409, "no earlier calibration"),
        ("demo/faults", None, 404, "Only `utiltwin demo`"),
    ],
)
def test_a_wrong_request_names_its_cause(running, route, body, status, cause):
    method, headers = "GET" if body is None else "POST", {"Content-Type": "application/json"}
    response = running.http.request(method, f"/api/v1/{route}", content=body, headers=headers)
    assert (response.status_code, cause in response.json()["detail"]) == (status, True), response.text


@pytest.mark.parametrize(
    ("headers", "status", "remedy"),
    [
        ({"Host": "other.example"}, 400, "web.hosts"),
        ({"Origin": "http://other.example"}, 403, "another site"),
        ({"X-Forwarded-For": "192.0.2.7"}, 403, "web.proxies"),
    ],
)
def test_being_open_on_loopback_does_not_extend_to_other_sites_or_a_proxy(running, headers, status, remedy):
    response = running.http.post("/api/v1/reload", headers=headers)
    assert (response.status_code, remedy in response.json()["detail"]) == (status, True)


def test_a_body_of_unstated_length_is_limited_too(running):
    response = running.http.post("/api/v1/solve", content=iter([b" " * 40_000] * 2))
    assert response.status_code == 413


def test_a_reload_reports_a_wrong_file_and_takes_on_a_right_one(daemon):
    parameters = daemon.document["assets"]["c1"]["parameters"]
    parameters["fad"] = "948 kW"
    daemon.save()
    response = daemon.http.post("/api/v1/reload")
    assert (response.status_code, "assets.c1.parameters.fad" in response.json()["detail"]) == (400, True)
    parameters["fad"] = "948 m3/h"
    daemon.save()
    assert post(daemon, "reload") == {"points": 4, "assets": 1}


def test_the_answers_fit_the_description_and_the_manual_lists_every_route(daemon):
    from jsonschema import validate

    daemon.raise_alarm()
    description = daemon.get("openapi.json")
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for path, methods in description["paths"].items():
        assert all(f"`{method.upper()} {path.removeprefix('/api/v1')}`" in manual for method in methods), path
        if "get" in methods and path.startswith("/api") and not path.endswith(("faults", "report")):
            url = path.format(id=1, name="air" if "utilities" in path else "c1")
            document = daemon.http.get(url, params={"series": "c1_power", "asset": "c1"}).raise_for_status().json()
            schema = methods["get"]["responses"]["200"]["content"]["application/json"]["schema"]
            validate(document, schema | {"components": description["components"]})


def test_liveness_and_metrics(daemon):
    assert daemon.http.get("/healthz").json() == {"status": "ok"}
    assert f'point="c1_power",source="plc",unit="kW"}} {HEALTHY_KW}' in daemon.http.get("/metrics").text


def test_a_busy_port_is_a_clear_error(running, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        (tmp_path / "plant.yaml").write_text(
            running.plant_file.read_text().replace(f"127.0.0.1:{running.port}", listen)
        )
        run = subprocess.run([UTILTWIN, "run", tmp_path / "plant.yaml"], capture_output=True, text=True, timeout=120)
    assert run.returncode == 1
    assert f"cannot listen on {listen}" in run.stderr
    assert "Traceback" not in run.stderr
