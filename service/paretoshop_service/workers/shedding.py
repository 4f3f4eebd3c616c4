"""Makes an encoded result smaller by leaving alternatives out. The schedules themselves are not decoded."""

import bisect
import math
from collections.abc import Callable

import cramjam
import msgspec

# Room for the record's key and headers, and for the batch around it.
ENVELOPE_BYTES = 2048


class Scores(msgspec.Struct):
    objectives: dict[str, float]


class _Parts:
    def __init__(self, encoded: bytes) -> None:
        self.fields = msgspec.json.decode(encoded, type=dict[str, msgspec.Raw])
        self.alternatives = msgspec.json.decode(self.fields["alternatives"], type=list[msgspec.Raw])

    def by_worth(self) -> list[int]:
        """The alternatives' places: each objective's best first, then the widest spread."""
        schedules = [self.fields["chosen"], *self.alternatives]
        columns = zip(*(msgspec.json.decode(raw, type=Scores).objectives.values() for raw in schedules), strict=True)
        scaled = [[(value - min(values)) / (max(values) - min(values) or 1) for value in values] for values in columns]
        points = list(zip(*scaled, strict=True))
        picked = list(dict.fromkeys([0, *(values.index(0) for values in scaled)]))
        gaps = {place: min(math.dist(point, points[other]) for other in picked) for place, point in enumerate(points)}
        while rest := {place: gap for place, gap in gaps.items() if place not in picked}:
            picked.append(max(rest, key=rest.__getitem__))
            gaps = {place: min(gap, math.dist(points[place], points[picked[-1]])) for place, gap in rest.items()}
        return [place - 1 for place in picked[1:]]

    def keeping(self, places: list[int], reason: str) -> bytes:
        warning = (
            f"{len(self.alternatives) - len(places)} of {len(self.alternatives)} alternatives were left out {reason}"
        )
        warnings = [*msgspec.json.decode(self.fields["warnings"]), warning]
        kept = [self.alternatives[place] for place in sorted(places)]
        return msgspec.json.encode({**self.fields, "alternatives": kept, "warnings": warnings})


def shed(encoded: bytes, fits: Callable[[bytes], bool], reason: str, most: int | None = None) -> bytes:
    """The result with as many alternatives as fit, but fewer than now, and a warning that ends with `reason`."""
    parts = _Parts(encoded)
    if not parts.alternatives:
        return encoded
    places = parts.by_worth()
    counts = range(1, len(places) if most is None else most + 1)
    count = bisect.bisect_left(counts, True, key=lambda count: not fits(parts.keeping(places[:count], reason)))
    return parts.keeping(places[:count], reason)


def shed_for_topic(whole: bytes, refused: bytes, topic: str, limit: int | None) -> bytes | None:
    """What to try after the topic refused a form of the whole result; None if that had no alternatives left.

    The broker may count otherwise than we do, as when it compresses anew. Halving soon ends that.
    """
    count = len(_Parts(refused).alternatives)
    if not count:
        return None

    def fits(encoded: bytes) -> bool:
        return limit is None or _compressed_size(encoded) + ENVELOPE_BYTES <= limit

    reason = f"to fit {topic}; raise that topic's max.message.bytes to get them"
    return shed(whole, fits, reason, count // 2 if fits(refused) else count - 1)


def too_large_alone(refused: bytes, topic: str, limit: int | None) -> str:
    return (
        f"even with no alternatives, the result is too large for {topic} ({_compressed_size(refused):,} bytes "
        f"compressed); raise that topic's max.message.bytes{f', which is {limit:,}' if limit else ''}"
    )


def _compressed_size(encoded: bytes) -> int:
    return len(cramjam.zstd.compress(encoded, level=3))
