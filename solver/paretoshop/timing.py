"""When an operation can run on a machine, given its downtime, its changeovers and the work pinned to it."""

from paretoshop.compiled import inline, routine, signed
from paretoshop.problem import Problem, setup_time


@inline
def _next_window(problem: Problem, machine: int, time: int, guess: int) -> int:
    """The machine's first window that ends after `time`. Times change little, so `guess` is mostly right."""
    windows = problem.windows
    low, high = signed(problem.machines[machine].first_window), signed(problem.machines[machine].last_window)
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
def _work(problem: Problem, window: int, time: int, duration: int, may_pause: bool) -> tuple[int, int, int]:
    """The earliest start and end of work from `time` on, and the next window. None before `window` is in the way."""
    windows = problem.windows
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
def pin_shortfall(problem: Problem, free: int, before: int, pin: int) -> int:
    """By how much the changeover from option `before`, begun at `free`, runs past the pin's start."""
    row = problem.pins[pin]
    setup = setup_time(problem, before, row.option)
    if setup == 0:
        return 0
    window = _next_window(problem, problem.options[row.option].machine, free, 0)
    return max(0, _work(problem, window, free, setup, True)[1] - row.start)


@inline
def _earliest(
    problem: Problem, option: int, resumable: bool, ready: int, free: int, setup: int, guess: int
) -> tuple[int, int, int]:
    machine, duration = problem.options[option].machine, problem.options[option].duration
    if problem.machines[machine].first_window == problem.machines[machine].last_window:
        start = max(ready, free + setup)
        return start, start + duration, guess
    first = window = _next_window(problem, machine, free if setup else max(free, ready), guess)
    if setup:
        _, free, window = _work(problem, window, free, setup, True)
    start, end, _ = _work(problem, window, max(free, ready), duration, resumable)
    return start, end, first


@routine
def place_among_pins(
    problem: Problem, option: int, resumable: bool, ready: int, free: int, before: int, squeezed: bool, set_up: bool
) -> tuple[int, int, int, int]:
    """Like `place`. The operation flows past each pin that it, with the changeover to that pin, does not fit before.

    Its setup and overrun are what it adds to those of the pins alone, so that their sums over a machine are right.
    A `squeezed` operation leaves that changeover to one that follows it. Without `set_up`, changeovers are free.
    """
    machine, pins = problem.machines[problem.options[option].machine], problem.pins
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
        setup = setup_time(problem, before, option) if set_up else 0
        start, end, _ = _earliest(problem, option, resumable, ready, free, setup, 0)
        if pin == machine.end_pin:
            return start, end, setup, 0
        if end <= pins[pin].start:
            shortfall = pin_shortfall(problem, end, option, pin) if set_up else 0
            if shortfall == 0 or squeezed:
                setup += setup_time(problem, option, pins[pin].option) - setup_time(problem, before, pins[pin].option)
                return start, end, setup, shortfall - pin_shortfall(problem, free, before, pin)
        free, before = pins[pin].end, pins[pin].option
        pin += 1


@inline
def place(
    problem: Problem, option: int, resumable: bool, ready: int, free: int, before: int, squeezed: bool, guess: int
) -> tuple[int, int, int, int, int]:
    """Start, end, setup, overrun and the next window guess, on a machine that ends option `before` at `free`."""
    machine = problem.machines[problem.options[option].machine]
    if machine.first_pin < machine.end_pin and problem.pins[machine.end_pin - 1].end > free:
        start, end, setup, overrun = place_among_pins(problem, option, resumable, ready, free, before, squeezed, True)
        return start, end, setup, overrun, guess
    setup = setup_time(problem, before, option)
    start, end, guess = _earliest(problem, option, resumable, ready, free, setup, guess)
    return start, end, setup, 0, guess


@inline
def pinned_end(problem: Problem, operation: int) -> int:
    row = problem.operations[operation]
    if problem.options[row.first_option].duration == 0:
        return row.pin_start
    return _earliest(problem, row.first_option, True, row.pin_start, 0, 0, 0)[1]


@inline
def next_open(problem: Problem, machine: int, time: int) -> int:
    """The first moment from `time` on that is outside the machine's downtime."""
    window = problem.windows[_next_window(problem, machine, time, 0)]
    return window.end if window.start <= time else time
