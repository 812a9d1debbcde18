"""What stands in for Grafana, which has no server package to test against."""

import base64
import json
import re
from urllib.parse import parse_qs, urlsplit

import jsonschema

from tests.support.needs import ROOT, missing
from tests.support.servers import JsonServer

# The three ways to write a variable, from Grafana's "Variable syntax".
VARIABLE = re.compile(r"\$(\w+)|\[\[(\w+?)(?::(\w+))?\]\]|\$\{(\w+)(?:\.[^:}]+)?(?::([^}]+))?\}")


def schema(name):
    path = ROOT / f".cache/grafana-schema/{name}.json"
    if not path.exists():
        missing("Grafana's schema is not here; run scripts/fetch-grafana-schema")
    return json.loads(path.read_text())


def validate(dashboard):
    """Against the schema of a dashboard, and those of each panel type's options."""
    whole = schema("dashboard")
    # Grafana's type leaves an annotation's query to its data source, which the generated schema cannot express.
    annotation = whole["definitions"]["Dashboard"]["properties"]["annotations"]["properties"]["list"]["items"]
    annotation["properties"]["target"]["additionalProperties"] = True
    jsonschema.Draft7Validator(whole).validate(dashboard)
    for panel in dashboard["panels"]:
        jsonschema.Draft7Validator(schema(f"{panel['type']}-options")).validate(panel["options"])
        if custom := panel["fieldConfig"]["defaults"].get("custom"):
            jsonschema.Draft7Validator(schema(f"{panel['type']}-custom")).validate(custom)


class View:
    """A dashboard as it opens on a time range in nanoseconds: variables are looked up, and then filled in."""

    def __init__(self, influx, database, dashboard, start, end, **chosen):
        self.influx, self.database, self.dashboard = influx, database, dashboard
        self.start, self.end = start // 10**6, end // 10**6
        self.options, self.patterns = {}, {}
        for variable in dashboard["templating"]["list"]:
            name = variable["name"]
            self.options[name] = list(dict.fromkeys(row["value"] for row in self.ask(variable["query"])))
            assert self.options[name], f"{dashboard['title']}: no choice of {name}"
            if name in chosen:
                self.patterns[name] = _regex_format([chosen[name]])
            elif variable.get("includeAll"):
                self.patterns[name] = variable.get("allValue") or _regex_format(self.options[name])
            else:
                self.patterns[name] = _regex_format(self.options[name][:1])

    def ask(self, query, least_interval="1s"):
        """As in Grafana, the browser fills in the variables, and the server then its own."""

        def fill(match):
            name = match[1] or match[2] or match[4]
            if name in self.patterns:
                assert match[5] == "regex", query
            return (self.patterns | {"__to": str(self.end)}).get(name, match[0])

        interval = max((self.end - self.start) // 1000 // 300, int(least_interval.removesuffix("s")))
        query = VARIABLE.sub(fill, query).replace("$timeFilter", f"time >= {self.start}ms and time <= {self.end}ms")
        return self.influx.query(re.sub(r"\$(__)?interval", f"{interval}s", query), self.database)

    def answers(self, panel):
        """The rows of each of its queries."""
        return [self.ask(target["query"], panel.get("interval", "1s")) for target in panel["targets"]]

    def rows(self, title):
        return self.answers(panel_of(self.dashboard, title))[0]

    def marks(self):
        return self.ask(self.dashboard["annotations"]["list"][0]["target"]["query"])


def panel_of(dashboard, title):
    return next(panel for panel in dashboard["panels"] if panel["title"] == title)


def titled(folder, title):
    return next(dashboard for dashboard in folder.dashboards if dashboard["title"] == title)


def _regex_format(values):
    escaped = [re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value) for value in values]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"


class StandIn(JsonServer):
    """The routes that `push` uses, after the Dashboard, Folder, Data source and Search pages of Grafana's HTTP API."""

    TOKEN, USERNAME, PASSWORD = "a-token", "admin", "a-password"

    def __init__(self, prefix=""):
        super().__init__(prefix)
        self.prefix, self.role = prefix, "Admin"
        self.datasources, self.folders, self.dashboards, self.writes = {}, {}, {}, []

    def answer(self, method, url, authorization, body):
        basic = base64.b64encode(f"{self.USERNAME}:{self.PASSWORD}".encode()).decode()
        if authorization not in (f"Bearer {self.TOKEN}", f"Basic {basic}"):
            return 401, {"message": "Unauthorized"}
        if method != "GET":
            if self.role == "Viewer":
                return 403, {"message": "Access denied"}
            self.writes.append((method, url))
        if not url.startswith(f"{self.prefix}/api/"):
            return 404, {"message": "Not found"}
        match [method, *urlsplit(url).path.removeprefix(f"{self.prefix}/api/").split("/")]:
            case ["GET", "datasources", "uid", uid] if uid in self.datasources:
                shown = {"basicAuth": False} | self.datasources[uid]
                return 200, shown | {"secureJsonFields": dict.fromkeys(shown.pop("secureJsonData", {}), True)}
            case ["POST", "datasources"]:
                return self._create(self.datasources, body)
            case ["PUT", "datasources", "uid", uid] if uid in self.datasources:
                self.datasources[uid] = body
                return 200, {"message": "Datasource updated"}
            case ["GET", "folders", uid] if uid in self.folders:
                return 200, self.folders[uid]
            case ["POST", "folders"]:
                return self._create(self.folders, body)
            case ["GET", "search"]:
                tags = set(parse_qs(urlsplit(url).query).get("tag", []))
                boards = [saved["dashboard"] for saved in self.dashboards.values()]
                return 200, [{"uid": b["uid"], "title": b["title"]} for b in boards if tags <= set(b["tags"])]
            case ["GET", "dashboards", "uid", uid] if uid in self.dashboards:
                return 200, self.dashboards[uid]
            case ["DELETE", "dashboards", "uid", uid] if uid in self.dashboards:
                return 200, {"title": self.dashboards.pop(uid)["dashboard"]["title"]}
            case ["POST", "dashboards", "db"]:
                return self._save(body["dashboard"], body.get("folderUid", ""), body.get("overwrite"))
        return 404, {"message": "Not found"}

    def _create(self, kept, body):
        if body["uid"] in kept:
            return 409, {"message": "already exists"}
        kept[body["uid"]] = body
        return 200, body

    def _save(self, dashboard, folder, overwrite):
        uid = dashboard["uid"]
        if len(uid) > 40 or not dashboard["title"] or (folder and folder not in self.folders):
            return 400, {"message": "bad request data"}
        if uid in self.dashboards and not overwrite:
            return 412, {"message": "A dashboard with the same uid already exists", "status": "name-exists"}
        earlier = self.dashboards.get(uid, {"dashboard": {"id": len(self.writes), "version": 0}})["dashboard"]
        saved = {"id": earlier["id"], "version": earlier["version"] + 1}
        self.dashboards[uid] = {"dashboard": dashboard | saved, "meta": {"folderUid": folder}}
        return 200, saved | {"uid": uid, "status": "success"}
