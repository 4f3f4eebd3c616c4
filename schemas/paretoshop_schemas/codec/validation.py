"""The rules of a request that its types cannot express."""

import contextlib
from collections.abc import Iterator

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.link_rules import (
    check_capacities,
    check_order_of_jobs,
    check_order_of_operations,
    check_resources_known,
    check_sizes,
)
from paretoshop_schemas.codec.material_rules import check_materials_known
from paretoshop_schemas.codec.plant_rules import check_plant
from paretoshop_schemas.codec.route_rules import check_job
from paretoshop_schemas.codec.rules import Rules
from paretoshop_schemas.codec.supply_rules import check_supply
from paretoshop_schemas.codec.versions import check_version
from paretoshop_schemas.errors import InputError
from paretoshop_schemas.messages.request import Objective, Request


def objectives_of(request: Request) -> list[Objective]:
    """Those asked for, else the defaults for this instance."""
    if request.objectives is not None:
        return request.objectives
    classic: list[Objective] = ["makespan", "max_workload", "total_workload"]
    return ["total_tardiness", *classic] if any(job.due is not None for job in request.instance.jobs) else classic


@contextlib.contextmanager
def answering(request: Request) -> Iterator[None]:
    """Gives an InputError from the block what its answer must repeat of the request."""
    try:
        yield
    except InputError as error:
        error.request_id = request.request_id or None
        error.schema_version = 1 if error.code == "unsupported_version" else request.schema_version
        raise


def validate(request: Request) -> None:
    """Raises InputError for the first rule that the request breaks."""
    with answering(request):
        check_version(request.schema_version)
        _check_request(request)


def validate_settings(request: Request) -> None:
    """For a valid request whose optional fields were then overridden."""
    with answering(request):
        rules = Rules(request, None)
        rules.check_settings(request)
        rules.check_objectives(objectives_of(request), request.preference)


def _check_request(request: Request) -> None:
    instance = request.instance
    limits.check_jobs(instance.jobs)
    rules = Rules(request, instance.clock, instance.machines, ("instance",))
    if not request.request_id:
        raise rules.invalid(("request_id",), "{field} is empty")
    limits.check_key(request.request_id, "request_id")
    validate_settings(request)
    check_plant(rules, instance, ("instance",))
    rules.check_ids(instance.jobs, ("instance", "jobs"))
    capacities = {resource.id: resource.capacity for resource in instance.resources}
    ovens = {machine.id: machine for machine in instance.machines if machine.batch_capacity}
    materials = dict.fromkeys(material.id for material in instance.materials)
    for index, job in enumerate(instance.jobs):
        path = ("instance", "jobs", index, "operations")
        check_job(rules, job, path[:-1])
        check_order_of_operations(rules, job.operations, path)
        check_resources_known(rules, job.operations, capacities, path)
        if capacities:
            check_capacities(rules, job.operations, capacities, path)
        if ovens:
            check_sizes(rules, job.operations, job.quantity, ovens, path)
        check_materials_known(rules, job.operations, materials, path)
    check_order_of_jobs(rules, instance.jobs, ("instance", "jobs"))
    check_supply(rules, instance, ("instance",))
    if request.baseline:
        rules.check_baseline(request.baseline)
