"""From a file to the events that bring a live shop in line with it. Nothing here knows Kafka."""
