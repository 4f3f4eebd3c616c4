"""Steps that are numbered, as 10, 20 or O1, O2, run by their numbers however the rows are sorted."""

import re

from paretoshop.readers.account import Account
from paretoshop_schemas.errors import quote

RANK = re.compile(r"(\D*?)(\d{1,9})(?:[.,](\d{1,9}))?([A-Za-z]?)")


def order_of(job: str, sequences: list[str], names: list[str], has_links: bool, account: Account) -> list[int]:
    """The places of the steps, in their order of work. Their names count where their sequence numbers are equal."""
    as_listed, by_sequence, by_name = list(range(len(names))), _ranks(sequences), _ranks(names)
    if len(names) > 1 and not by_sequence and any(map(RANK.fullmatch, sequences)):
        account.warn(f"not each step of job {quote(job)} has a number, so they run as their rows stand")
        return as_listed
    order = sorted(as_listed, key=lambda place: [ranks[place] for ranks in (by_sequence, by_name) if ranks])
    if order != as_listed and len(set(by_sequence)) < 2:
        account.warn("numbered operations run in the order of their numbers, which is not that of the rows")
    if 1 < len(set(by_sequence)) < len(names) and not by_name and not has_links:
        account.warn("operations with the same sequence number run one after the other, as their rows stand")
    return order


def _ranks(texts: list[str]) -> list[tuple[float, str]]:
    """Nothing, unless all are numbers behind one prefix. 15.5 and 10a lie between their neighbours."""
    found = [rank for text in texts if (rank := RANK.fullmatch(text))]
    if len(found) < len(texts) or len({rank[1] for rank in found}) > 1:
        return []
    if found[0][1] and any(rank[3] or rank[4] for rank in found):  # Such as "Drill 5.5", which is a name.
        return []
    outline = [(int(rank[2]), int(rank[3] or 0)) for rank in found]
    if any(rank[3] == "10" for rank in found) and outline == sorted(set(outline)):  # 1.9 and then 1.10.
        return [(place, "") for place in range(len(found))]
    return [(float(f"{rank[2]}.{rank[3] or 0}"), rank[4].lower()) for rank in found]
