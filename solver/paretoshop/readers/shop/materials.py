"""Materials: their stock, their receipts, and what operations consume and produce."""

from collections.abc import Sequence

from paretoshop.readers.shop.times import Times, as_moment
from paretoshop.readers.tables.table import Entry, Table
from paretoshop.readers.vocabulary.words import own_titles
from paretoshop_schemas import Material, Receipt
from paretoshop_schemas.errors import did_you_mean, quote


class Materials:
    """Each has a row in one of the `stocks`, so that a misspelt name elsewhere does not make a new material."""

    def __init__(self, stocks: Sequence[Table], receipts: Sequence[Table], times: Times) -> None:
        self.by_id: dict[str, Material] = {}
        for table in stocks:
            for row in table.full_records(["material"], ["stock"]):
                name = row["material"].text
                if name in self.by_id:
                    raise row["material"].error(f"{quote(name)} is listed twice")
                self.by_id[name] = Material(name, times.amount(row["stock"]) if "stock" in row else None)
        for table in receipts:
            for row in table.full_records(["material", "receipt_at", "receipt_quantity"]):
                material = self.named(row["material"])
                material.receipts = material.receipts or []
                at = as_moment(times.when(row["receipt_at"]))
                material.receipts.append(Receipt(at, times.amount(row["receipt_quantity"])))

    def named(self, entry: Entry) -> Material:
        if entry.text not in self.by_id:
            columns = " and ".join(quote(own_titles()[role]) for role in ("material", "stock"))
            hint = did_you_mean(entry.text, self.by_id) or f"; list it in a sheet with the columns {columns}"
            raise entry.error(f"there is no material {quote(entry.text)}{hint}")
        return self.by_id[entry.text]
