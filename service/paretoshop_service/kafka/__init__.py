"""Kafka as a transport: clients, security, topics, and reading from them."""
