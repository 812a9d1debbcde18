"""Driving twins in tests."""

import copy
from functools import cache
from itertools import pairwise

import numpy as np
import yaml

from moortwin.core.blocks import Block
from moortwin.core.clock import parse_time
from moortwin.examples import example_text
from moortwin.simulate.run import Stream, parse_fault
from moortwin.site.loading import parse_site
from moortwin.streams.commands import Request
from moortwin.streams.summary import summarise
from moortwin.streams.twin import Twin

START = parse_time("2026-01-05T10:00:00Z")


def example(name):
    return parse_site(example_text(name), name)


def example_entry(name):
    """An example's asset as plain data, to be edited."""
    return copy.deepcopy(_example_document(name)["assets"][0])


@cache
def _example_document(name):
    return yaml.safe_load(example_text(name))


def site_from(*entries, name="Test"):
    """The site of these assets, given as plain data and read as a site file is."""
    return parse_site(yaml.safe_dump({"name": name, "assets": list(entries)}, sort_keys=False))


def block(asset, seconds, **signals):
    """SI values by channel name, at these seconds after START."""
    seconds = np.asarray(seconds, float)
    values = np.full((len(asset.channels), len(seconds)), np.nan)
    for name, signal in signals.items():
        values[list(asset.channels).index(name)] = signal
    return Block(START + np.round(seconds * 1e6).astype(np.int64) * 1000, values)


def simulated(asset, duration, *faults, rate=10.0, seed=0):
    return Stream(asset, [parse_fault(fault) for fault in faults], START, rate, seed).until(duration)


class Run:
    """A twin with everything that it has put out."""

    def __init__(self, asset, blocks=(), *, history=True):
        self.asset, self.history = asset, history
        self.twin = Twin(asset, history=history)
        self.events, self.points, self.records, self.rejects = [], [], {}, []
        self.feed(blocks)

    def feed(self, blocks):
        for item in [blocks] if isinstance(blocks, Block) else blocks:
            self.twin.feed(item)
            self.collect()
        return self

    def collect(self):
        batch = self.twin.take()
        self.events += batch.events
        self.points += batch.points
        self.rejects += batch.rejects
        self.records |= {(record.kind, record.key): record for record in batch.records}

    def restart(self, asset=None):
        """Save, and carry on in a new twin, perhaps of an edited asset."""
        self.collect()
        saved, self.asset = self.twin.save(), asset or self.asset
        self.twin = Twin(self.asset, history=self.history)
        self.twin.load(saved)
        return self

    def command(self, action, **arguments):
        """Returns the refusal, or None."""
        record = self.twin.command(Request(self.asset.id, action, arguments, "tester", max(self.twin.time, START)))
        self.collect()
        return record.body["refusal"]

    def finish(self):
        self.twin.finish()
        return self

    @property
    def alarms(self):
        self.collect()
        return list({event.alarm.id: event.alarm for event in self.events}.values())

    def raised(self):
        """{(check, element)} of every alarm so far."""
        return {(alarm.check, alarm.element) for alarm in self.alarms}

    def summary(self):
        return summarise([self.twin.status()], self.alarms)

    def value(self, element, quantity):
        """The latest result in its published unit, or None."""
        return next((row[2] for row in self.twin.status()["results"] if row[:2] == [element, quantity]), None)


def finding(run, element, topic):
    findings = run.twin.status()["findings"]
    return next((each["text"] for each in findings if (each["element"], each["topic"]) == (element, topic)), None)


def reason(run, element, quantity):
    """Why a result has no value."""
    assert run.value(element, quantity) is None
    reasons = run.twin.status()["unavailable"]
    return next(each["reason"] for each in reasons if (each["element"], each["quantity"]) == (element, quantity))


def assert_same_summary(actual, expected, rel=1e-9):
    """Results to `rel`, and alarms and counts exactly."""
    assert actual["samples"] == expected["samples"]
    values = [{(r["asset"], r["element"], r["quantity"]): r["value"] for r in s["results"]} for s in (actual, expected)]
    assert values[0].keys() == values[1].keys()
    differing = {k: (v, values[1][k]) for k, v in values[0].items() if not np.isclose(v, values[1][k], rel, 1e-300)}
    assert not differing
    fields = ("asset", "element", "check", "severity", "state", "raised_at")
    alarms = [[[alarm[name] for name in fields] for alarm in s["alarms"]] for s in (actual, expected)]
    assert alarms[0] == alarms[1]


def assert_chunking_changes_nothing(asset, blocks, pieces=12, seed=0):
    """The same summary from one block as from random pieces with a restart after each."""
    whole = Block.join(list(blocks))
    cuts = [0, *sorted(np.random.default_rng(seed).integers(1, len(whole), pieces)), len(whole)]
    run = Run(asset)
    for first, last in pairwise(cuts):
        run.feed(whole[first:last]).restart()
    assert_same_summary(run.finish().summary(), Run(asset, whole).finish().summary())
