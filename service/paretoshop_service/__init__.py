"""The Kafka service and the command line. Nothing here is a public Python API."""
