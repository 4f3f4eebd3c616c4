"""What every part of the service stands on: settings, logs, metrics and probes."""
