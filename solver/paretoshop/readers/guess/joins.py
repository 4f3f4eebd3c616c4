"""Tells sheets that give the operations only together, and the columns by which they belong together."""

import itertools
from collections.abc import Sequence

from paretoshop.readers.grids.grid import Row, check_cells
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.tables.joining import key_text, matching_lines
from paretoshop.readers.vocabulary.words import key_of

JOB_ROLES = {"job", "product", "batch"}
STEP_ROLES = {"operation", "sequence"}
MOST_SHEETS_TRIED = 20

Keys = list[tuple[ColumnGuess, ColumnGuess]]  # each a column of the sheets so far, and the next sheet's


def name_products(tables: Sequence[SheetGuess]) -> None:
    """A column of any title, such as Recipe, is the product if its names are those that lead a sheet of times."""
    for orders, routes in itertools.permutations(tables[:MOST_SHEETS_TRIED], 2):
        has_times = _roles(routes) & {"duration", "per_piece"} or sum(one.holds_amounts for one in routes.columns) > 1
        has_ids = _roles(orders) & {"job", "batch"} or orders.columns[0].numbers_the_rows
        is_list = has_ids and not _roles(orders) & {"product", "machine", *STEP_ROLES}
        if not (is_list and has_times) or _roles(routes) & JOB_ROLES:
            continue
        for own, other in _keys(orders.columns, routes):
            if (
                other.role in (None, "route", "family")
                and own is not orders.columns[0]
                and not other.is_told
                and not other.meaning.has("kind")
            ):
                for column in (own, other):
                    column.role = "product"
                    column.meaning = column.meaning._replace(role="product", unknown=())
                return


def join_sheets(tables: Sequence[SheetGuess]) -> None:
    """If no sheet has jobs, machines and times, the fewest sheets that have them together become one."""
    tables = [table for table in tables[:MOST_SHEETS_TRIED] if table.rows and not table.offers("material")]
    # A work centre stands for its machines with no join.
    if any(_is_whole({"machine" if role == "group" else role for role in _roles(table)}) for table in tables):
        return
    chains = {table: chain for table in tables if _roles(table) & JOB_ROLES and (chain := _chain_from(table, tables))}
    if chains:
        whole = min(chains, key=lambda table: len(chains[table]))
        for other, keys in chains[whole]:
            _join(whole, other, keys)


def _roles(table: SheetGuess) -> set[str]:
    named = (one for one in table.columns if one.values and (one.is_told or not one.meaning.tag))
    return {column.role for column in named if column.role}


def _is_whole(roles: set[str]) -> bool:
    return all(roles & needed for needed in (JOB_ROLES, {"machine", "machines", "route"}, {"duration", "per_piece"}))


def _chain_from(first: SheetGuess, tables: Sequence[SheetGuess]) -> list[tuple[SheetGuess, Keys]]:
    """Each next sheet must add steps, machines or times. It is empty if they never make a whole."""
    chain: list[tuple[SheetGuess, Keys]] = []
    columns = list(first.columns)
    roles = _roles(first)
    while not _is_whole(roles):
        for other in tables:
            adds = (_roles(other) - roles) & {*STEP_ROLES, "machine", "machines", "duration", "per_piece"}
            keys = _keys(columns, other) if adds else []
            if keys := [(own, key) for own, key in keys if own.sheet == keys[-1][0].sheet]:
                break
        else:
            return []
        chain.append((other, keys))
        columns += other.columns
        roles |= _roles(other)
    return chain


def _keys(columns: Sequence[ColumnGuess], other: SheetGuess) -> Keys:
    """The pairs of columns that have one title or one role, and mostly the same names in their cells."""
    keys = []
    for key in other.columns:
        for own in columns:
            is_alike = key_of(own.title) == key_of(key.title) or (own.role and own.role == key.role)
            if own.title and is_alike and _may_be_key(own) and _may_be_key(key) and _is_found_in(own, key):
                keys.append((own, key))
                break
    ids = [(own, key) for own, key in keys if not key.meaning.has("name")]
    return ids or keys


def _may_be_key(column: ColumnGuess) -> bool:
    is_name = column.role in (None, "route", "family", "group", *JOB_ROLES, *STEP_ROLES)
    return is_name and bool(column.values) and not column.meaning.has("aside", "money", "customer", "time")


def _is_found_in(own: ColumnGuess, other: ColumnGuess) -> bool:
    names = set(map(key_text, own.texts)) - {""}
    return 2 * len(names.intersection(map(key_text, other.texts))) > len(names)


def _join(whole: SheetGuess, other: SheetGuess, keys: Keys) -> None:
    """As the reader will. That also refuses a row with no match, which is only left out here."""
    texts = [own.filled_down if own.role in JOB_ROLES else own.texts for own, _ in keys]
    matches = matching_lines(texts, [key for _, key in keys])
    check_cells(sum(map(len, matches)) * (len(whole.columns) + len(other.columns)))
    lines = [line for line, found in enumerate(matches) for _ in found]
    other_lines = [line for found in matches for line in found]
    for column in whole.columns:
        column.keep(lines, fill_down=column.role in JOB_ROLES)
    for column in other.columns:
        column.keep(other_lines)
        column.table = whole
    pairs = zip(lines, other_lines, strict=True)
    whole.rows = [Row(whole.rows[own].number, whole.rows[own].cells + other.rows[its].cells) for own, its in pairs]
    whole.columns += other.columns
    for _, key in keys:
        key.use = "key"
    other.kind = "joined"
    other.mapping.join_to = keys[0][0].sheet
    other.mapping.join_on = {key.key: own.key for own, key in keys}
