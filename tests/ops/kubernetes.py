"""A Kubernetes control plane on loopback. It admits and creates pods, but has no node to run them."""

import contextlib
import json
import secrets
import ssl
import subprocess
import urllib.request

import trustme

from paretoshop_service.demo.broker import listening
from tests.service.support import PATIENCE_SECONDS, eventually, reserve_port
from tests.tools import tool


class Kubernetes(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.port, self.token = folder, reserve_port(), secrets.token_hex()
        self.url = f"https://127.0.0.1:{self.port}"
        self.kubeconfig = folder / "kubeconfig.json"
        self._write_credentials()
        trust = ssl.create_default_context(cafile=folder / "authority.pem")
        self.opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust)
        )

    def start(self):
        self._start_api_server(self._start_etcd())
        eventually(self._is_ready)
        self._start_controllers()
        return self

    def get(self, path):
        return json.loads(self._request("GET", path))

    def create(self, path, resource):
        self._request("POST", path, resource)

    def patch(self, path, change):
        self._request("PATCH", path, change, "application/merge-patch+json")

    def helm(self, *arguments):
        # With no variables of the user's, which could name another cluster.
        run = subprocess.run(
            [tool("helm"), "--kubeconfig", self.kubeconfig, *arguments],
            env={"HOME": str(self.folder)},
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )
        assert run.returncode == 0, run.stderr

    def _request(self, method, path, body=None, content_type="application/json"):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": content_type}
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        with self.opener.open(request, timeout=PATIENCE_SECONDS) as response:
            return response.read()

    def _is_ready(self):
        try:
            return self._request("GET", "/readyz") == b"ok"
        except OSError:  # It is still starting.
            return False

    def _write_credentials(self):
        authority = trustme.CA()
        server = authority.issue_cert("127.0.0.1")
        authority.cert_pem.write_to_path(self.folder / "authority.pem")
        server.cert_chain_pems[0].write_to_path(self.folder / "server.pem")
        server.private_key_pem.write_to_path(self.folder / "server.key")
        (self.folder / "tokens.csv").write_text(f"{self.token},tester,tester,system:masters\n")
        kubeconfig = {
            "apiVersion": "v1",
            "kind": "Config",
            "clusters": [{"name": "test", "cluster": {"server": self.url, "certificate-authority": "authority.pem"}}],
            "users": [{"name": "test", "user": {"token": self.token}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
            "current-context": "test",
        }
        self.kubeconfig.touch(mode=0o600)
        self.kubeconfig.write_text(json.dumps(kubeconfig))

    def _start_etcd(self):
        port = reserve_port()
        clients, peers = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{reserve_port()}"
        flags = [
            f"--data-dir={self.folder}/etcd",
            f"--listen-client-urls={clients}",
            f"--advertise-client-urls={clients}",
            f"--listen-peer-urls={peers}",
            f"--initial-advertise-peer-urls={peers}",
            f"--initial-cluster=default={peers}",
        ]
        self._serve("etcd", flags, port)
        return clients

    def _start_api_server(self, etcd_url):
        flags = [
            f"--etcd-servers={etcd_url}",
            "--bind-address=127.0.0.1",
            "--advertise-address=127.0.0.1",
            "--endpoint-reconciler-type=none",  # The others refuse a loopback address.
            f"--secure-port={self.port}",
            f"--tls-cert-file={self.folder}/server.pem",
            f"--tls-private-key-file={self.folder}/server.key",
            f"--token-auth-file={self.folder}/tokens.csv",
            "--authorization-mode=RBAC",
            f"--service-account-issuer={self.url}",
            f"--service-account-key-file={self.folder}/server.key",
            f"--service-account-signing-key-file={self.folder}/server.key",
            "--service-cluster-ip-range=192.0.2.0/24",
        ]
        self._serve("kube-apiserver", flags, self.port)

    def _start_controllers(self):
        port = reserve_port()
        flags = [
            f"--kubeconfig={self.kubeconfig}",
            "--controllers=deployment,replicaset,serviceaccount",
            "--leader-elect=false",
            "--bind-address=127.0.0.1",
            f"--secure-port={port}",
        ]
        self._serve("kube-controller-manager", flags, port)

    def _serve(self, program, flags, port):
        log_file = self.folder / f"{program}.log"
        self.enter_context(listening([tool(program), *flags], port, log_file, PATIENCE_SECONDS))
