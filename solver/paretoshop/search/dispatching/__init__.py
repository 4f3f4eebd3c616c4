"""Builds schedules forward in time from priorities, and searches for the priorities that give the best one."""
