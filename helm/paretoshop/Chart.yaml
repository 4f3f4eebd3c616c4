apiVersion: v2
name: paretoshop
description: A flexible job-shop scheduler for Kafka that answers with Pareto alternatives
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.25.0-0"
