import json

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretoshop
from paretoshop.readers import load
from paretoshop.readers.benchmarks.fjs import parse_fjs
from paretoshop.readers.options import FileOptions
from tests.checking import result_faults
from tests.shared import shared_file
from tests.solver.readers.files import shown
from tests.solver.tiny import job, shop, step

FROM_ONE = "2 3 1.5\n2 2 1 4 3 6 1 2 5\n1 1 3 0\n"
FROM_ZERO = "2 3\n2 2 0 4 2 6 1 1 5\n1 1 2 0\n"


def options(instance):
    numbers = {machine.id: number for number, machine in enumerate(instance.machines)}
    return [
        [[(numbers[o.machine], o.duration) for o in step.options] for step in job.operations] for job in instance.jobs
    ]


@pytest.mark.parametrize(
    "text", [FROM_ONE, FROM_ZERO, "# two jobs\r\n" + FROM_ONE.replace(" ", "\t").replace("\n", " % c\r\n")]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_fjs_counts_machines_from_zero_or_one(text, encoding, tmp_path):
    (tmp_path / "line2.fjs").write_bytes(text.encode(encoding))
    request = paretoshop.read(tmp_path / "line2.fjs")
    assert request.request_id == "line2"
    assert options(request.instance) == [[[(0, 4), (2, 6)], [(1, 5)]], [[(2, 0)]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (FROM_ONE[:-3], "line 3: a duration of job J2, operation O1 is missing"),
        (FROM_ONE + "\n7\n", "line 5: stray numbers"),
        (FROM_ONE.replace("3 6", "4 6"), "line 2: machine 4 is not among the header's 3 machines, counted from 1"),
        (
            FROM_ONE.replace("3 6", "3 -6"),
            'line 2: a duration of job J1, operation O1 must be a number of 0 or more, not "-6"',
        ),
    ],
)
def test_a_broken_fjs_names_the_line(text, message):
    with pytest.raises(paretoshop.InputError, match=message):
        parse_fjs(text)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(["0", "1", "1", "2", "3", "2.5", "-1", "x", "\n", "\n", "9" * 17]), max_size=20))
def test_any_fjs_is_read_whole_or_refused(words):
    try:
        instance = parse_fjs("1 3\n" + " ".join(words))
    except paretoshop.InputError as error:
        assert error.message.startswith("line ")
    else:
        assert 1 + sum(1 + 2 * len(step) for step in options(instance)[0]) == len(" ".join(words).split())


def test_a_bare_instance_becomes_a_request_and_unknown_fields_warn(tmp_path):
    (tmp_path / "week.json").write_text(json.dumps(shop(job("A", step("cut", {"saw": 1}), colour="red"))["instance"]))
    with pytest.warns(UserWarning, match='unknown field "colour"'):
        assert paretoshop.read(tmp_path / "week.json").request_id == "week"


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(paretoshop.InputError, match="No such file"):
        paretoshop.read(tmp_path / "nothing.json")


SETUPS = "2 2\n1 1 1 3\n1 2 1 4 2 5\n\n7 1\n9 7\n\n1000000 1000000\n1000000 2\n"


def test_setup_matrices_lead_from_the_rows_operation_to_the_columns():
    """J2 then J1 on M1 would need 9 between them, the other way round 1."""
    instance = parse_fjs(SETUPS)

    assert [[(s.from_, s.to, s.duration) for s in machine.setups] for machine in instance.machines] == [
        [("J1/O1", "J2/O1", 1), ("J2/O1", "J1/O1", 9)],
        [],
    ]
    assert [job.operations[0].family for job in instance.jobs] == ["J1/O1", "J2/O1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SETUPS[:-10], "line 8: the setup matrix of machine M2 needs 2 lines of 2 numbers"),
        (SETUPS.replace("9 7", "9 7 7"), "line 6: the setup matrix of machine M1"),
        (SETUPS + "4\n", "line 10: stray numbers after the setup matrices"),
        (SETUPS.replace("1 1 1 3", "1 1 1 3 1"), "line 2: job J1 does not end with its line: stray numbers"),
        (SETUPS.replace("1 1 1 3", "1 1 1"), "line 2: job J1 does not end with its line: it runs on into line 3"),
    ],
)
def test_a_number_too_many_or_too_few_is_found_on_its_line(text, message):
    with pytest.raises(paretoshop.InputError, match=message):
        parse_fjs(text)


@pytest.mark.parametrize("labels", [("Machine 1", "Machine 2"), ("Setups\nM0:", "M1:"), ("setup times of m1", "m2")])
def test_a_line_above_each_setup_matrix_may_name_its_machine(labels):
    jobs, first, second = SETUPS.split("\n\n")
    blocks = [f"{label}\n{matrix}" for label, matrix in zip(labels, (first, second), strict=True)]

    for order in (blocks, blocks[::-1]):
        assert parse_fjs("\n".join([jobs, *order])) == parse_fjs(SETUPS)


JOB_SHOP = "J1: M2 4 > M1 6 > M3 5; J2: M3 7 > M2 8 > M1 9"
BLOCKS = "4 6 5\n7 8 9\n{}2 1 3\n3 2 1\n"


@pytest.mark.parametrize(
    ("text", "shop"),
    [
        ("2 3\n2 4 1 6 3 5\n3 7 2 8 1 9\n", JOB_SHOP),
        ("+++\ninstance tiny\n+++\nA 2x3 shop, made up\n 2 3\n2 4 1 6 3 5\n3 7 2 8 1 9\n+++\n", JOB_SHOP),
        ("Nb of jobs, Nb of Machines\n2 3 11 12 30 20\nTimes\n" + BLOCKS.format("Machines\n"), JOB_SHOP),
        ("2\t3\n" + BLOCKS.format(""), JOB_SHOP),
        (
            "jobs, machines :\n3 2 11 30 20\nprocessing times :\n4 6 5\n7 8 9\n",
            "J1: M1 4 > M2 7; J2: M1 6 > M2 8; J3: M1 5 > M2 9",
        ),
    ],
)
def test_the_formats_of_the_or_library_and_of_taillard_are_told_by_their_content(reader, text, shop):
    assert shown(reader(text, name="instance")) == shop


def test_a_benchmark_that_is_valid_in_two_formats_is_refused(reader):
    text = "1 3\n1 2 0 5 2 6\n"

    readings = [shown(reader(text, flags, name="x.txt")) for flags in reader.advice(text, name="x.txt")]

    assert readings == ["J1: M0 5|M2 6", "J1: M1 2 > M0 5 > M2 6"]


@pytest.mark.slow
@pytest.mark.parametrize("cases", ["files", "exports"])
def test_the_shared_files_of_planners_are_read_with_their_operations_and_warnings(cases):
    folder = shared_file(f"cases/{cases}")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        try:
            request, account = load(folder / name, FileOptions())
        except paretoshop.InputError:
            assert expected.get("may_refuse"), name
            continue
        objective = "total_tardiness" if "total_tardiness" in expected else "makespan"
        result = paretoshop.solve(request, objectives=[objective], max_evaluations=20_000, seed=1)
        scale = 60 if (expected["unit"], account.unit) == ("hour", "minute") else 1

        assert (name, result.chosen.objectives[objective]) == (name, pytest.approx(expected[objective] * scale))
        assert len(result.chosen.operations) == expected["operations"]
        assert expected.get("warns", "") in " ".join(account.warnings).lower()


def test_every_public_instance_is_read_and_one_with_setups_is_solved_validly():
    files = sorted(shared_file("benchmarks").glob("*/*.fjs"))
    requests = {file.stem: paretoshop.read(file) for file in files}
    request = msgspec.to_builtins(requests["fattahi_setup10"]) | {"objectives": ["makespan", "total_setup"]}

    result = msgspec.to_builtins(paretoshop.solve(request, max_evaluations=20_000, seed=1))

    assert result_faults(request, result) == []
    assert result["chosen"]["objectives"]["total_setup"] > 0
