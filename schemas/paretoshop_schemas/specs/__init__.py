"""The JSON Schema files and the AsyncAPI document, generated from the message types."""
