"""Ruin and recreate: takes a few operations out and puts them back while all others keep their times."""
