"""Searches a relaxation in which the shop is one sequence: a machine's queue, or the blocks of longest waits."""
