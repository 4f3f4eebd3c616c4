"""Kafka as a transport: clients, security and topics. It knows nothing of requests or shops."""
