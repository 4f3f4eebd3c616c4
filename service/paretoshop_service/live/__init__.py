"""A live shop, with no Kafka in it: its facts, the floor that follows from them, its plans, and its storage."""
