"""Learns from wins and losses which of several choices pays."""

import numpy as np

MEMORY = 0.95


class Bandit:
    """Thompson sampling with a fading memory."""

    def __init__(self, choices: int, rng: np.random.Generator) -> None:
        self.rng, self.record = rng, np.zeros((2, choices))

    def pick(self) -> int:
        losses, wins = self.record
        return int(self.rng.beta(0.5 + wins, 1.5 + losses).argmax())

    def note(self, choice: int, won: bool) -> None:
        self.record[:, choice] *= MEMORY
        self.record[int(won), choice] += 1
