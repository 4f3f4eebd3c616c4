"""Bytes to valid messages and back."""
