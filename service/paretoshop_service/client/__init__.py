"""What senders and operators do with Kafka from outside the service."""
