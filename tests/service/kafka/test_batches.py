import pytest
from aiokafka.record.default_records import DefaultRecordBatchBuilder
from hypothesis import given, settings
from hypothesis import strategies as st

from paretoshop_service.kafka import batches

CODECS = range(5)
blobs = st.none() | st.binary(max_size=300)
records = st.lists(st.tuples(blobs, blobs, st.lists(st.tuples(st.text(max_size=5), blobs), max_size=3)), min_size=1)


def batch(codec, contents):
    builder = DefaultRecordBatchBuilder(2, codec, False, -1, -1, -1, 2**30)
    for offset, (key, value, headers) in enumerate(contents):
        builder.append(offset, 1000 - offset, key, value, headers)
    return bytes(builder.build())


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.sampled_from(CODECS), records, st.integers(1, 70))
def test_what_aiokafka_packs_is_unpacked_and_a_partial_last_batch_is_left(codec, contents, cut):
    data = batch(codec, contents)
    fetched = batches.FetchedBatches(data * 2 + data[: min(cut, len(data) - 1)])

    for _ in range(2):
        unpacked = list(fetched.next_batch())
        assert [(record.key, record.value, record.headers) for record in unpacked] == contents
        assert [(record.offset, record.timestamp) for record in unpacked] == [
            (n, 1000 - n) for n in range(len(contents))
        ]
    assert not fetched.has_next()


@pytest.mark.parametrize("codec", CODECS[1:])
def test_each_record_past_the_limit_still_comes_out_as_a_cut_one(codec, monkeypatch):
    monkeypatch.setattr(batches, "MOST_INFLATED_BYTES", 100_000)
    contents = [(b"a", b"whole", []), (b"b", b"head" + bytes(200_000), []), (b"c", b"beyond", [])]

    whole, cut, beyond = batches.FetchedBatches(batch(codec, contents)).next_batch()

    assert (whole.value, type(whole.value)) == (b"whole", bytes)
    assert (cut.offset, cut.key, type(cut.value), b"head" in cut.value) == (1, b"b", batches.CutValue, True)
    assert (beyond.offset, beyond.key, type(beyond.value)) == (2, None, batches.CutValue)
