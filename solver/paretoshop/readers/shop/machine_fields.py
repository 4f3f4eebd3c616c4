"""What kind each machine is, where it stands, and who changes it over."""

from paretoshop.readers.shop.jobs import is_yes
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.resources import Resources
from paretoshop.readers.shop.times import Times


def add_machine_fields(machines: Machines, resources: Resources, times: Times) -> None:
    for name, machine in machines.by_id.items():
        row = machines.rows.get(name, {})
        if "unlimited" in row:
            machine.unlimited = is_yes(row["unlimited"])
        if "batch_capacity" in row:
            machine.batch_capacity = times.positive(row["batch_capacity"])
        if "location" in row:
            machine.location = row["location"].text
        if "setup_needs" in row:
            machine.setup_needs = resources.needs_of(row["setup_needs"])
