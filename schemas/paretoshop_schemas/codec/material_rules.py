"""The rules for the fields of materials, and of what operations consume and produce."""

from collections.abc import Collection, Iterator

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.rules import LARGEST_QUANTITY, Rules
from paretoshop_schemas.errors import Path, fault
from paretoshop_schemas.messages.request import MaterialUse, Number, Operation, Receipt
from paretoshop_schemas.routes import amount_of


def check_stock(rules: Rules, stock: Number | None, receipts: list[Receipt] | None, path: Path) -> None:
    """`path` leads to what has these two fields."""
    rules.check_range(stock or 0, 0, LARGEST_QUANTITY, (*path, "stock"))
    for index, receipt in enumerate(receipts or ()):
        rules.check_moment(receipt.at, (*path, "receipts", index, "at"))
        rules.check_range(receipt.quantity, 0, LARGEST_QUANTITY, (*path, "receipts", index, "quantity"))


def check_uses(rules: Rules, operation: Operation, quantity: Number, path: Path) -> None:
    if (count := len(operation.consumes) + len(operation.produces)) > limits.MOST_USES_OF_OPERATION:
        raise rules.too_large(path, f"it has {count:,} entries in consumes and produces", limits.MOST_USES_OF_OPERATION)
    for use, here in _uses_of(operation, path):
        if use.quantity is None and use.quantity_per_unit is None:
            problem = "{field} is missing, and so is quantity_per_unit"
            raise fault("missing_field", rules.message, (*here, "quantity"), problem)
        rules.check_range(use.quantity or 0, 0, LARGEST_QUANTITY, (*here, "quantity"))
        rules.check_range(use.quantity_per_unit or 0, 0, LARGEST_QUANTITY, (*here, "quantity_per_unit"))
        if (amount := amount_of(use, quantity)) > LARGEST_QUANTITY:
            problem = f"{{field}} comes to {amount:,.0f} for the whole quantity, and the limit is {LARGEST_QUANTITY:,}"
            raise rules.invalid(here, problem)


def check_materials_known(rules: Rules, operations: list[Operation], known: Collection[str], path: Path) -> None:
    for index, operation in enumerate(operations):
        if operation.consumes or operation.produces:
            for use, here in _uses_of(operation, (*path, index)):
                rules.check_known(use.material, known, "material", (*here, "material"))


def _uses_of(operation: Operation, path: Path) -> Iterator[tuple[MaterialUse, Path]]:
    for field, uses in (("consumes", operation.consumes), ("produces", operation.produces)):
        for index, use in enumerate(uses):
            yield use, (*path, field, index)
