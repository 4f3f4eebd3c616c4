"""Run under the first release: reads a history from each line, and writes the state and the floor that it leads to."""

import contextlib
import json
import sys

from paretoshop_schemas.event_decoding import decode_event
from paretoshop_service.shop.apply import apply
from paretoshop_service.shop.floor import Floor
from paretoshop_service.shop.machines import outages
from paretoshop_service.shop.state import encode_state

from paretoshop_schemas import InputError

for line in sys.stdin:
    state = None
    for event in json.loads(line):
        with contextlib.suppress(InputError):
            state = apply(state, decode_event(json.dumps(event).encode())[0])
    floor = Floor(state.facts)
    told = {
        "state": encode_state(state).decode(),
        "running": [(work.order_id, work.step.id, work.machine, work.start, work.end) for work in floor.running],
        "outages": {name: outages(state.facts, name) for name in floor.shifts},
    }
    print(json.dumps(told))
