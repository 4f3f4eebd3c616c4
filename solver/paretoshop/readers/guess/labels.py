"""Tells a column whose labels hold both the job and the step, as "J1-O2" does."""

import re
from collections import defaultdict

from paretoshop.readers.account import Account
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.layouts.step_order import RANK
from paretoshop.readers.tables.deriving import split_label
from paretoshop.readers.vocabulary.titles import Meaning, meaning_of
from paretoshop_schemas.errors import quote

SEPARATORS = "-_./,: "
OPERATION_SYMBOL = re.compile(r"[Oo][pP]?[_ ]?[({]?\d+[,_ .-]?\d+[)}]?")  # as textbooks write it: O12, O1,2 or O_{1,2}


def take_label(table: SheetGuess, account: Account) -> ColumnGuess | None:
    """Notes each row's job, and gives a column with its step. None if the table has no such labels."""
    told = [column for column in table.offers("job_and_step") if column.is_told]
    label = told[0] if told else _only_label(table)
    split_at = (
        next((one for one in _places_to_split(label) if _counts_steps(label, one, bool(told))), None) if label else None
    )
    if told and split_at is None:
        raise table.error(f"the labels under {told[0].name} need split_at in a mapping, to say where they part", told)
    if not label or split_at is None:
        return None
    jobs, steps = zip(*filter(None, (split_label(text, split_at) for text in label.filled_down)), strict=True)
    example = f"{quote(label.filled_down[0])} for step {quote(steps[0])} of job {quote(jobs[0])}"
    if not told:
        is_of_jobs = label.meaning.plain_role in ("job", "product", "batch")
        if not _names_a_step(label, is_of_jobs):
            if is_of_jobs:
                account.warn(
                    f"each label under {label.name} is a job; to take {example}, pass {label.flag('job_and_step')}"
                )
                return None
            readings = {"job_and_step": f"you mean {example}", "job": "each label is a job of its own"}
            raise label.refusal("may hold both the job and its step", readings)
        account.warn(f"took {example}; if each label is a job of its own, pass {label.flag('job')}")
    table.job_column = table.use(label, "job_and_step")
    table.jobs = list(jobs)
    label.mapping.split_at = split_at
    column = ColumnGuess(table, label.place, label.title, label.key, Meaning("operation"))
    column.replace_cells(list(steps))
    return column


def _only_label(table: SheetGuess) -> ColumnGuess | None:
    """The column that names the rows, unless jobs and operations each have one."""
    titled = [one for one in table.unused if one.role in ("job", "operation", "sequence") and not one.is_one_of_many]
    titled = [one for one in titled if one.values and not one.meaning.has("name")]
    if len(titled) > 1 or any(column.is_told for column in titled) or not table.unused:
        return None
    label = titled[0] if titled else table.unused[0]
    has_jobs = label.role != "job" and any(
        one is not label for one in (*table.offers("product"), *table.offers("batch"))
    )
    has_stages = sum(one.meaning.has("process", "route") or one.role == "route" for one in table.unused) > 1
    return None if label.is_told or has_stages or (titled and has_jobs) or not label.is_full else label


def _places_to_split(label: ColumnGuess) -> list[str | int]:
    first = label.filled_down[0]
    marks = [found[0] for found in re.finditer(r"[-_ ]?[^\W\d_]+(?=[-_ .]?\d+$)", first[:100])]
    return [
        *(mark for mark in SEPARATORS if mark in first),
        *marks,
        *([-1] if OPERATION_SYMBOL.fullmatch(first) else []),
    ]


def _counts_steps(label: ColumnGuess, split_at: str | int, is_told: bool) -> bool:
    """Whether the steps of every job count up alike, as 1, 2, 3 or 10, 20, 30 do."""
    numbers = defaultdict(set)
    for text in set(label.filled_down):
        parts = split_label(text, split_at)
        if not parts or not (rank := RANK.fullmatch(parts[1])):
            return False
        numbers[parts[0]].add(int(rank[2]))
    if is_told:
        return len(numbers) < len(set(label.filled_down)) and not any(map(_ends_in_a_step_word, numbers))
    first = min(map(min, numbers.values()))
    counts_up = all(sorted(own) == [first + (first or 1) * n for n in range(len(own))] for own in numbers.values())
    is_grouped = 1 < len(numbers) < len(set(label.filled_down))
    return counts_up and is_grouped and first in (0, 1, 10) and not any(map(_ends_in_a_step_word, numbers))


def _ends_in_a_step_word(job: str) -> bool:
    """As "J1_Op" does, where "J1_Op_2" was split too late."""
    return bool(re.search(r"(?i)[-_ \d](op|oper|operation|step|task)$", job))


def _names_a_step(label: ColumnGuess, is_of_jobs: bool) -> bool:
    """Whether more than its number says that the end of a label is a step."""
    if label.role in ("operation", "sequence") or (OPERATION_SYMBOL.fullmatch(label.filled_down[0]) and not is_of_jobs):
        return True
    word = re.search(r"(?<=[\W\d_])[^\W\d_]+(?=[-_ .]?\d+$)", label.filled_down[0][:100])
    return word is not None and (word[0] in "OoST" or meaning_of(word[0]).has("operation", "sequence"))
