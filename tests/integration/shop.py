"""One live shop of a site: its events, and the plans that a reader finds."""

import json

from tests.service.live.day import step
from tests.service.support import eventually, slow_request


class Shop:
    def __init__(self, site, name, partition=0):
        self.site, self.name, self.partition, self.count = site, name, partition, 0

    def event(self, kind, **fields):
        self.count += 1
        return {"event_id": f"e{self.count}", "shop_id": self.name, "type": kind, "at": 0} | fields

    def defined(self, **fields):
        return self.event("shop_defined", machines=[{"id": f"m{number}"} for number in range(20)], **fields)

    def order(self, name):
        return self.event("order_placed", order={"id": name, "operations": [step("o", {"m0": 10})]})

    def much_work(self):
        """So much that a replan uses all of its budget."""
        return [self.event("order_placed", order=job) for job in slow_request("")["instance"]["jobs"]]

    def send(self, *events, **options):
        self.site.send(*events, **{"to": "events", "key": self.name.encode(), "partition": self.partition} | options)

    def plans(self):
        return [json.loads(record.value()) for record in self.site.read("plans") if record.key() == self.name.encode()]

    def current(self):
        """The plan that covers the last event made."""
        return eventually(lambda: [plan for plan in self.plans() if plan["last_event_id"] == f"e{self.count}"])[0]
