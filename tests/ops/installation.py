"""The chart on a Kubernetes API server, in a namespace of its own under the restricted Pod Security level."""

import json
import uuid

from tests.ops.chart import CHART
from tests.service.support import eventually

SERVICE, BOARD = "paretoshop", "paretoshop-board"
REVISION = "deployment.kubernetes.io/revision"


class PodRefused(Exception):
    pass


class Installation:
    def __init__(self, kubernetes):
        self.kubernetes, self.namespace = kubernetes, f"test-{uuid.uuid4().hex[:8]}"
        self.apps = f"/apis/apps/v1/namespaces/{self.namespace}"
        self.core = f"/api/v1/namespaces/{self.namespace}"
        labels = {"pod-security.kubernetes.io/enforce": "restricted"}
        kubernetes.create("/api/v1/namespaces", {"metadata": {"name": self.namespace, "labels": labels}})
        # Pods are refused until the namespace has its default account.
        eventually(lambda: kubernetes.get(f"{self.core}/serviceaccounts")["items"])

    def install(self, values, *flags, chart=CHART):
        self._helm("install", chart, *self._as_flags(values), *flags)

    def upgrade(self, values, *flags):
        self._helm("upgrade", CHART, *self._as_flags(values), "--reuse-values", *flags)

    def roll_back(self, *flags):
        self._helm("rollback", *flags)

    def replicas(self):
        return self.kubernetes.get(f"{self.apps}/deployments/{SERVICE}")["spec"]["replicas"]

    def scale(self, replicas):
        """As an autoscaler does."""
        self.kubernetes.patch(f"{self.apps}/deployments/{SERVICE}/scale", {"spec": {"replicas": replicas}})

    def newest_container(self, name):
        """That of a pod which Kubernetes has made from the Deployment as it is now."""
        pods = eventually(lambda: self._newest_pods(name))
        (container,) = pods[0]["spec"]["containers"]
        return container

    def _newest_pods(self, name):
        deployment = self.kubernetes.get(f"{self.apps}/deployments/{name}")
        if deployment["status"].get("observedGeneration") != deployment["metadata"]["generation"]:
            return []
        for condition in deployment["status"].get("conditions", ()):
            if condition["type"] == "ReplicaFailure":
                raise PodRefused(condition["message"])
        revision = deployment["metadata"]["annotations"].get(REVISION)
        for replica_set in self._owned_by(deployment, f"{self.apps}/replicasets"):
            if replica_set["metadata"]["annotations"][REVISION] == revision:
                return self._owned_by(replica_set, f"{self.core}/pods")
        return []

    def _owned_by(self, owner, path):
        resources = self.kubernetes.get(path)["items"]
        return [one for one in resources if one["metadata"]["ownerReferences"][0]["uid"] == owner["metadata"]["uid"]]

    def _as_flags(self, values):
        file = self.kubernetes.folder / f"{self.namespace}.json"
        file.write_text(json.dumps(values))
        return "--values", file

    def _helm(self, command, *arguments):
        self.kubernetes.helm(command, SERVICE, *arguments, "--namespace", self.namespace)
