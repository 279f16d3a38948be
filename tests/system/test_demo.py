import signal

import psutil
from support.daemon import Daemon
from support.waiting import wait_for


def test_the_demo_shows_a_costed_alarm_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "tmp").mkdir()
    with Daemon(tmp_path, None, env={"TMPDIR": str(tmp_path / "tmp")}) as demo:
        wait_for(lambda: all(point["quality"] == "good" for point in demo.get("points")["points"]))
        assert any(alarm["class"] == "energy" and alarm["cost_per_year"] > 0 for alarm in demo.alarms())
        families = {asset["kind"].partition(".")[0] for asset in demo.get("assets")["assets"]}
        assert families >= {"air", "dust", "water", "cooling", "steam"}
        times = demo.history(demo.get("points")["points"][0]["name"], **{"from": "2020-01-01"})
        assert max(times) - min(times) > 6 * 86_400_000

        children = psutil.Process(demo.process.pid).children(recursive=True)
        demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(60) == 0
        assert not any(child.is_running() for child in children)
        assert not list((tmp_path / "tmp").iterdir())
        assert "Traceback" not in demo.log
