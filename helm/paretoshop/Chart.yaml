apiVersion: v2
name: paretoshop
description: A flexible job-shop scheduler for Kafka that answers with Pareto alternatives
type: application
# The one place for the version: the Python package and the image's tag take it from here.
version: &version 0.3.0
appVersion: *version
kubeVersion: ">=1.25.0-0"
