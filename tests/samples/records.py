"""The samples' files: a folder for each release, and in it one file for each topic, with a record on each line."""

from pathlib import Path

import msgspec

SAMPLES = Path(__file__).parent


class Record(msgspec.Struct):
    """The key has one character for each byte, since that of a what-if is not UTF-8. The value is byte for byte."""

    offset: int
    key: str
    value: msgspec.Raw

    @property
    def key_bytes(self):
        return self.key.encode("latin-1")

    @property
    def data(self):
        """None for a tombstone."""
        return None if bytes(self.value) == b"null" else bytes(self.value)


def write_records(file, consumed):
    records = [
        Record(one.offset(), (one.key() or b"").decode("latin-1"), msgspec.Raw(one.value() or b"null"))
        for one in consumed
    ]
    file.write_bytes(msgspec.json.Encoder().encode_lines(records))


def read_records(file):
    return msgspec.json.Decoder(Record).decode_lines(file.read_bytes())
