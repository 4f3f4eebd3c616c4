"""A request from a spreadsheet or a folder: a mapping is loaded or guessed, and the reader follows it."""

from pathlib import Path

from paretoshop.readers.account import Account
from paretoshop.readers.guess.guessing import Guess
from paretoshop.readers.mapping import loading
from paretoshop.readers.mapping.model import FileMapping
from paretoshop.readers.mapping.overrides import apply_flags, options_in
from paretoshop.readers.mapping.roles import LAYOUTS
from paretoshop.readers.mapping.saving import Remarks, mapping_text
from paretoshop.readers.options import SAVE_A_MAPPING, FileOptions, LiveDefaults
from paretoshop.readers.shop import telling
from paretoshop.readers.shop.request import request_of
from paretoshop.readers.source import Source, read_bytes
from paretoshop.readers.spreadsheets import grids_in
from paretoshop.readers.tables.sheets import tables_of
from paretoshop_schemas import InputError, Request


def table_request(
    source: Source | Path, request_id: str, options: FileOptions, live: LiveDefaults | None, account: Account
) -> Request:
    """It has whole routes, as `request_of` gives them."""
    mapping = _given_mapping(options)
    grids = grids_in(source, options, mapping, account)
    try:
        mapping = mapping or _settled(Guess(grids, options, account))
        tables = tables_of(grids, mapping)
        request = request_of(tables, request_id, options_in(mapping, options), live, account)
    except InputError as error:
        if options.mapping or error.code != "invalid_file":
            raise
        raise InputError(
            error.code,
            f"{error.message.rstrip('.')}{'' if error.message.endswith('?') else '.'} {SAVE_A_MAPPING}",
            error.path,
        ) from None
    account.summary.append(telling.summary_of(tables))
    account.details[:0] = telling.details_of(tables, mapping)
    return request


def mapping_file(source: Source | Path, options: FileOptions) -> str:
    """The text of the mapping by which the file is read, or would be once its questions are answered."""
    if mapping := _given_mapping(options):
        return mapping_text(mapping, Remarks())
    account = Account()
    guess = Guess(grids_in(source, options, None, account), options, account)
    remarks = guess.remarks()
    remarks.general += [
        f"CHECK: {warning}" for warning in account.warnings if not warning.startswith("ignored the column")
    ]
    return mapping_text(guess.mapping(), remarks)


def _settled(guess: Guess) -> FileMapping:
    if guess.questions:
        raise guess.questions[0]
    return guess.mapping()


def _given_mapping(options: FileOptions) -> FileMapping | None:
    if options.layout and options.layout not in LAYOUTS:
        raise InputError("invalid_value", f"--layout {options.layout} is for benchmarks, but this is a table")
    if options.mapping is None:
        return None
    mapping = loading.parse_mapping(read_bytes(options.mapping, loading.MOST_BYTES))
    apply_flags(mapping, options)
    loading.check_complete(mapping)
    return mapping
