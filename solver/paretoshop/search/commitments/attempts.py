"""Three ways to learn whether commitments can be kept together: a proof that they cannot, a rule, and a search."""

from collections.abc import Generator

import numpy as np

from paretoshop.analysis.alone import relaxed
from paretoshop.jit.arrays import Flags, Ints, Table, joined
from paretoshop.model.commitments import ANY_OPTION, CommitmentRow
from paretoshop.model.precedence import longest_paths_backward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import FAR, NEVER, OVERRUN
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.excerpt import Excerpt
from paretoshop.schedule.graph import new_graph
from paretoshop.schedule.timetable import Placements, baseline_placements, timed_genes, timetable_in, turns_of
from paretoshop.search.commitments.room import find_room
from paretoshop.search.construct.baseline import baseline_genes
from paretoshop.search.feasibility import FeasibilitySearch
from paretoshop.search.reinsertion.booking import book_in_order
from paretoshop.search.reinsertion.plan import new_plan
from paretoshop.search.workspace import Workspace

Commitments = Table[CommitmentRow]


def least_served(shop: Shop, operations: Ints) -> Ints:
    """For each operation of the shop, the first place in this list of one that it serves, or the list's length.

    An operation *serves* itself, all that waits for it, all that takes a material that it adds, and all that a
    longest wait ties to those.
    """
    first = np.full(shop.size, len(operations))
    np.minimum.at(first, shop.leaders[operations], np.arange(len(operations)))
    adding, taking = (shop.tables.flows[shop.tables.flows[side] > 0] for side in ("added", "taken"))
    while True:
        served = np.asarray(-longest_paths_backward(shop.arcs_between_blocks, 0, -first)[shop.leaders])
        by_material = np.full(1 + shop.tables.flows["material"].max(initial=0), len(operations))
        np.minimum.at(by_material, taking["material"], served[taking["operation"]])
        if (by_material[adding["material"]] >= served[adding["operation"]]).all():
            return served
        np.minimum.at(first, shop.leaders[adding["operation"]], by_material[adding["material"]])


def serving(shop: Shop, commitments: Commitments) -> Flags:
    return np.asarray(least_served(shop, commitments["operation"]) < len(commitments))


def have_room(shop: Shop, held: Commitments, candidates: Commitments, wishes: Placements) -> Flags:
    """False proves that a candidate cannot be kept beside those that are `held`, each of which has one start.

    The shop is `relaxed`, and all other work is left out, so no search could do better.
    """
    excerpt = Excerpt(shop, serving(shop, joined(held, candidates)), held, wishes)
    arcs_out = excerpt.shop.tables.arcs_out.copy()
    arcs_out["lag"][arcs_out["overlaps"]] = -FAR  # How long work that overlaps may last is only estimated.
    tables = relaxed(excerpt.shop.tables)._replace(arcs_out=arcs_out)
    is_held, has_room = np.isin(excerpt.members, held["operation"]), np.zeros(len(candidates), np.bool_)
    own = excerpt.own_commitments(candidates)
    find_room(tables, new_graph(tables), new_plan(excerpt.shop), is_held, own, has_room)
    return has_room


def by_rule(
    space: Workspace, commitments: Commitments, wishes: Placements, first: Flags | None = None
) -> tuple[Placements, Flags]:
    """Books what serves the commitments, in their order. Returns the placements, and the operations with no room.

    Those with a fixed place come before the others, and the operations marked as `first` come before all.
    """
    whole = space.shop
    excerpt = Excerpt(whole, serving(whole, commitments), commitments, wishes)
    shop, own = excerpt.shop, excerpt.own_commitments(commitments)
    has_place = (own["option"] != ANY_OPTION) & (own["latest"] < NEVER)
    stages = len(own) + least_served(shop, own["operation"][~has_place])
    stages[own["operation"][has_place]] = np.flatnonzero(has_place)
    if first is not None:
        stages[first[excerpt.members]] -= 3 * len(own)
    own_wishes = baseline_placements(shop)
    turns = turns_of(shop, own_wishes)
    slips = np.full(shop.size, shop.tables.tolerance)
    slips[own["operation"][own["option"] != ANY_OPTION]] = FAR

    placements, failed = book_in_order(shop, space.generator, own_wishes, slips, np.lexsort((turns, stages)))
    graph = new_graph(shop.tables)
    if not failed.any():
        decode(shop.tables, graph, timed_genes(shop, placements), 0.0)
        placements = timetable_in(graph).placements
        failed = placements["is_overrun"] if graph.values[OVERRUN] else failed
    if failed.any():  # Booked in another order, a tight plan may not fit together again, though it holds as it is.
        decode(shop.tables, graph, baseline_genes(shop), 0.0)
        if not graph.values[OVERRUN]:
            placements, failed = timetable_in(graph).placements, np.zeros_like(failed)
    has_no_room = np.zeros(whole.size, np.bool_)
    has_no_room[excerpt.members] = failed
    return excerpt.spliced(placements, wishes), has_no_room


def by_search(
    space: Workspace, commitments: Commitments, wishes: Placements, work: float
) -> Generator[None, None, Placements | None]:
    """Placements that keep all the commitments, if so much work finds any."""
    excerpt = Excerpt(space.shop, serving(space.shop, commitments), commitments, wishes)
    own = space.for_part(excerpt.shop)
    for _ in FeasibilitySearch(own, baseline_genes(excerpt.shop)).run():
        if own.work > work:
            break
        yield
    if not len(own.points):
        return None
    decode(own.tables, own.graph, own.member(0), 0.0)
    return excerpt.spliced(timetable_in(own.graph).placements, wishes)
