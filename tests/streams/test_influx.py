"""Against a real InfluxDB 1.6, and VictoriaMetrics for the /api/v2/write path."""

import numpy as np
import pytest

from moortwin.alerts.conditions import Condition
from moortwin.alerts.lifecycle import AlarmBook
from moortwin.core.clock import SECOND
from moortwin.streams.batch import Batch, Points
from moortwin.streams.courier import Courier
from moortwin.streams.influx.lines import encode
from moortwin.streams.influx.writer import Influx
from moortwin.streams.store.store import Store
from tests.support.needs import program
from tests.support.servers import HTTP, InfluxDB, Process, free_port, wait_for
from tests.support.timeline import PLAIN
from tests.support.twins import START

NAMES = ("<b>\"L1'", "a b,c=d", "x\\y", "a\\ b", "Bjørn")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with InfluxDB(tmp_path_factory.mktemp("influx")) as running:
        yield running


def results(values, elements=("L1",), start=START):
    values = np.array(values, float)
    return Batch(
        "rig", points=[Points("q", "N", "last", elements, start + np.arange(values.shape[1]) * SECOND, values)]
    )


def test_values_are_floats_gaps_are_left_out_and_writing_twice_changes_nothing(server):
    payloads = list(encode(results([[0, 0.5, np.nan, np.inf, 1e-300]])))
    for _ in range(2):
        Influx(server.url, 'a "new" db').write(payloads)
    rows = server.query("SELECT value FROM result", 'a "new" db')
    assert [(row["time"] - START, row["value"]) for row in rows] == [(0, 0), (SECOND, 0.5), (4 * SECOND, 1e-300)]


def test_names_stay_text(server):
    batch, book = results([[1]] * len(NAMES), NAMES), AlarmBook("rig")
    book.observe(Condition(PLAIN, NAMES[0], START, "alarm", 1.1, 1.0), "check")
    book.acknowledge(book.events[0].alarm.id, 'an"n\\', START + SECOND, "two\nlines value=1")
    batch.events = book.events
    Influx(server.url, "names").write(list(encode(batch)))
    assert {row["element"] for row in server.query("SELECT * FROM result", "names")} == set(NAMES)
    last = server.query("SELECT * FROM alarm", "names")[-1]
    assert (last["element"], last["user"], last["note"], last["value"]) == (
        NAMES[0],
        'an"n\\',
        "two lines value=1",
        1.1,
    )


def test_lines_that_will_never_be_taken_are_set_aside_and_the_rest_goes_on(server, tmp_path):
    store = Store(tmp_path, create=True)
    store.outbox.add("influx", [b"nonsense\n", *encode(results([[7]]))])
    courier = Courier(store, "influx", Influx(server.url, "refused").write)
    while courier.deliver():
        pass
    assert [row["value"] for row in server.query("SELECT value FROM result", "refused")] == [7]
    assert [reject.excerpt for _, _, reject in store.rejects()] == [b"nonsense\n"]


def test_credentials(tmp_path, monkeypatch):
    with InfluxDB(tmp_path, "auth-enabled = true") as secured:
        secured.query("CREATE USER twin WITH PASSWORD 'hunter2' WITH ALL PRIVILEGES")
        with pytest.raises(ConnectionError, match="401") as error:
            Influx(secured.url.replace("//", "//twin:wrong-one@")).write(list(encode(results([[1]]))))
        assert "wrong-one" not in str(error.value)
        monkeypatch.setenv("MOORTWIN_INFLUX_USERNAME", "twin")
        monkeypatch.setenv("MOORTWIN_INFLUX_PASSWORD", "hunter2")
        Influx(secured.url).write(list(encode(results([[1]]))))
        assert len(secured.query("SELECT value FROM result", auth=("twin", "hunter2"))) == 1


def test_the_v2_write_path(tmp_path):
    port = free_port()
    options = [f"-httpListenAddr=127.0.0.1:{port}", f"-storageDataPath={tmp_path}/data", "-retentionPeriod=1200"]
    with Process(tmp_path, [program("victoria-metrics"), *options], port):
        url = f"http://127.0.0.1:{port}"
        Influx(url).write(list(encode(results([[0, 0.5]]))))

        def exported():
            return HTTP.get(f"{url}/api/v1/export", params={"match[]": "result_value"}).text.count("0.5")

        wait_for(exported, "the values")
        assert 'requests_total{path="/influx/write", protocol="influx"} 1' in HTTP.get(f"{url}/metrics").text
