"""Solves one JSON request a line from standard input. It uses only public names, so any release can run it."""

import json
import sys

import paretoshop
from paretoshop_schemas import encode, rejected

if __name__ == "__main__":
    for line in sys.stdin:
        try:
            result = paretoshop.solve(json.loads(line))
        except paretoshop.InputError as error:
            result = rejected(error, None)
        print(encode(result).decode(), flush=True)
