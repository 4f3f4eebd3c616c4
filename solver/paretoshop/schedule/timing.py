"""When an operation can run on a machine, given its downtime, its changeovers and the work pinned to it."""

from paretoshop.jit.decorators import inline, routine, signed
from paretoshop.model.tables import Tables, setup_time


@inline
def _next_window(tables: Tables, machine: int, time: int, guess: int) -> int:
    """The machine's first window that ends after `time`. Times change little, so `guess` is mostly right."""
    windows = tables.windows
    low, high = signed(tables.machines[machine].first_window), signed(tables.machines[machine].last_window)
    if low <= guess <= high and windows[guess].end > time and (guess == low or windows[guess - 1].end <= time):
        return guess
    while low < high:
        middle = (low + high) // 2
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _work(tables: Tables, window: int, time: int, duration: int, may_pause: bool) -> tuple[int, int, int]:
    """The earliest start and end of work from `time` on, and the next window. None before `window` is in the way."""
    windows = tables.windows
    if may_pause:
        while windows[window].start <= time:
            time = max(time, windows[window].end)
            window += 1
        end = time + duration
        while windows[window].start < end:
            end += windows[window].end - windows[window].start
            window += 1
        return time, end, window
    while windows[window].start < time + duration:
        time = max(time, windows[window].end)
        window += 1
    return time, time + duration, window


@routine
def pin_shortfall(tables: Tables, free: int, before: int, pin: int) -> int:
    """By how much the changeover from option `before`, begun at `free`, runs past the pin's start."""
    row = tables.pins[pin]
    setup = setup_time(tables, before, row.option)
    if setup == 0:
        return 0
    window = _next_window(tables, tables.options[row.option].machine, free, 0)
    return max(0, _work(tables, window, free, setup, True)[1] - row.start)


@inline
def _earliest(
    tables: Tables, option: int, resumable: bool, ready: int, free: int, setup: int, guess: int
) -> tuple[int, int, int]:
    machine, duration = tables.options[option].machine, tables.options[option].duration
    if tables.machines[machine].first_window == tables.machines[machine].last_window:
        start = max(ready, free + setup)
        return start, start + duration, guess
    first = window = _next_window(tables, machine, free if setup else max(free, ready), guess)
    if setup:
        _, free, window = _work(tables, window, free, setup, True)
    start, end, _ = _work(tables, window, max(free, ready), duration, resumable)
    return start, end, first


@routine
def place_among_pins(
    tables: Tables, option: int, resumable: bool, ready: int, free: int, before: int, squeezed: bool, set_up: bool
) -> tuple[int, int, int, int]:
    """Like `place`. The operation flows past each pin that it, with the changeover to that pin, does not fit before.

    Its setup and overrun are what it adds to those of the pins alone, so that their sums over a machine are right.
    A `squeezed` operation leaves that changeover to one that follows it. Without `set_up`, changeovers are free.
    """
    machine, pins = tables.machines[tables.options[option].machine], tables.pins
    pin, high = signed(machine.first_pin), signed(machine.end_pin)
    while pin < high:
        middle = (pin + high) // 2
        if pins[middle].start < max(free, ready):
            pin = middle + 1
        else:
            high = middle
    if pin > machine.first_pin and pins[pin - 1].end > free:
        free, before = pins[pin - 1].end, pins[pin - 1].option
    while True:
        setup = setup_time(tables, before, option) if set_up else 0
        start, end, _ = _earliest(tables, option, resumable, ready, free, setup, 0)
        if pin == machine.end_pin:
            return start, end, setup, 0
        if end <= pins[pin].start:
            shortfall = pin_shortfall(tables, end, option, pin) if set_up else 0
            if shortfall == 0 or squeezed:
                setup += setup_time(tables, option, pins[pin].option) - setup_time(tables, before, pins[pin].option)
                return start, end, setup, shortfall - pin_shortfall(tables, free, before, pin)
        free, before = pins[pin].end, pins[pin].option
        pin += 1


@inline
def place(
    tables: Tables, option: int, resumable: bool, ready: int, free: int, before: int, squeezed: bool, guess: int
) -> tuple[int, int, int, int, int]:
    """Start, end, setup, overrun and the next window guess, on a machine that ends option `before` at `free`."""
    machine = tables.machines[tables.options[option].machine]
    if machine.first_pin < machine.end_pin and tables.pins[machine.end_pin - 1].end > free:
        start, end, setup, overrun = place_among_pins(tables, option, resumable, ready, free, before, squeezed, True)
        return start, end, setup, overrun, guess
    setup = setup_time(tables, before, option)
    start, end, guess = _earliest(tables, option, resumable, ready, free, setup, guess)
    return start, end, setup, 0, guess


@inline
def pinned_end(tables: Tables, operation: int) -> int:
    row = tables.operations[operation]
    if tables.options[row.first_option].duration == 0:
        return row.pin_start
    return _earliest(tables, row.first_option, True, row.pin_start, 0, 0, 0)[1]


@inline
def next_open(tables: Tables, machine: int, time: int) -> int:
    """The first moment from `time` on that is outside the machine's downtime."""
    window = tables.windows[_next_window(tables, machine, time, 0)]
    return window.end if window.start <= time else time
