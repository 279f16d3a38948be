"""The queries of the shipped Grafana dashboards."""

import json
import re

from support.paths import ROOT

DASHBOARDS = ROOT / "deploy" / "grafana" / "dashboards"


def queries(name, **variables):
    """By panel title and letter, such as `Waste/A`, or by variable, such as `$site`. Each `$name` is filled in."""
    dashboard = json.loads((DASHBOARDS / f"{name}.json").read_text())
    listed = dashboard["templating"]["list"]
    found = [(f"${one['name']}", one["query"]) for one in listed if one["type"] == "query"]
    for panel in dashboard["panels"]:
        found += [(f"{panel['title']}/{one['refId']}", one.get("expr") or one["query"]) for one in panel["targets"]]
    assert len(dict(found)) == len(found)
    own = {name for name in variables if not name.startswith(("__", "timeFilter"))}
    assert own <= {one["name"] for one in listed}
    return {key: re.sub(r"\$(\w+)", lambda name: variables[name[1]], text) for key, text in found}
