"""How the dispatcher fills ovens. It decides what a new batch waits for, and then lets all that fit join it first."""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.machine_kinds import FULL_OVEN
from paretoshop.model.tables import FAR, Tables
from paretoshop.schedule.batches import leader_and_room
from paretoshop.schedule.graph import Graph, last_in_queue
from paretoshop.schedule.stock import lacks_material
from paretoshop.search.dispatching.state import Dispatcher, Queue, Rule


@inline
def note_last_batch(tables: Tables, graph: Graph, queue: Queue, machine: int) -> None:
    last, queue.room = last_in_queue(graph, machine), -1
    if tables.has_ovens and last < len(graph.order) and tables.options[graph.nodes[last].option].is_oven:
        leader, queue.room = leader_and_room(tables, graph, last)
        queue.batch_work = graph.nodes[leader].duration


@inline
def seems_to_join(tables: Tables, graph: Graph, queue: Queue, last: int, option: int, ready: int) -> bool:
    """Its resources and materials are left for the timing rule to check."""
    row = tables.options[option]
    if not row.is_oven or row.size > queue.room or row.duration > queue.batch_work:
        return False
    return ready <= graph.timings[last].start and row.family == tables.options[graph.nodes[last].option].family


@routine
def open_batch(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, option: int, start: int) -> int:
    """For a candidate that could begin a batch at `start`. Returns the option that leads it, and lets that wait."""
    row, first = tables.options[option], dispatcher.candidates[option]
    batch, head = dispatcher.tasks[first.operation].batch, dispatcher.queues[row.machine].head
    leader, room, ready = option, FULL_OVEN - row.size, start
    other = signed(dispatcher.candidates[head].following)
    while other != head and room:
        candidate, own = dispatcher.candidates[other], tables.options[other]
        task = dispatcher.tasks[candidate.operation]
        fits = own.is_oven and own.family == row.family and own.size <= room
        if fits and not task.is_placed and candidate.operation != first.operation and candidate.not_sooner < FAR:
            delay = max(0, candidate.not_sooner - start) + max(0, own.duration - row.duration)
            is_wanted = (batch and task.batch == batch) or delay <= rule.patience * row.duration
            is_in_time = candidate.not_sooner <= max(start, first.latest_start)
            if is_wanted and is_in_time and not lacks_material(tables, graph, candidate.operation, other):
                room -= own.size
                ready = max(ready, candidate.not_sooner)
                leader = other if own.duration > tables.options[leader].duration else leader
        other = signed(candidate.following)
        dispatcher.work[0] += 1
    if ready > start:
        graph.timings[dispatcher.candidates[leader].operation].not_before = ready
    return leader
