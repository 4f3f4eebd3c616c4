"""TLS, SASL and permissions, against Apache Kafka's guarded listeners."""

import asyncio
import base64
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from confluent_kafka import admin

from paretoshop_service.kafka.diagnosis import why_unreachable
from paretoshop_service.runtime.settings import Connection
from tests.integration.secured import KEY_PASSWORD, PASSWORD, token
from tests.service.support import PATIENCE_SECONDS, eventually, quick_request, run_cli


@pytest.fixture(scope="module")
def flags(kafka, credentials):
    """The flags for each way to connect."""
    client = admin.AdminClient({"bootstrap.servers": kafka.address})
    for mechanism in (admin.ScramMechanism.SCRAM_SHA_256, admin.ScramMechanism.SCRAM_SHA_512):
        login = admin.UserScramCredentialUpsertion(
            "planner", admin.ScramCredentialInfo(mechanism, 4096), PASSWORD.encode()
        )
        client.alter_user_scram_credentials([login])["planner"].result(PATIENCE_SECONDS)

    def way(listener, protocol, *more):
        trust = ["--ssl-ca-file", credentials.authority] if protocol.endswith("SSL") else []
        return ["--bootstrap-servers", kafka.addresses[listener], "--security-protocol", protocol, *trust, *more]

    user = ["--sasl-username", "planner", "--sasl-password-file", credentials.password]
    token_file = credentials.file("token", token(3600) + b"\n")
    return {
        "TLS": way("TLS", "SSL"),
        "mutual TLS": way(
            "MUTUAL", "SSL", "--ssl-cert-file", credentials.certificate, "--ssl-key-file", credentials.key
        ),
        "PLAIN": way("SASL", "SASL_PLAINTEXT", "--sasl-username", "planner"),
        "SCRAM-SHA-256": way("SASLTLS", "SASL_SSL", "--sasl-mechanism", "SCRAM-SHA-256", *user),
        "SCRAM-SHA-512": way("SASLTLS", "SASL_SSL", "--sasl-mechanism", "scram-sha-512", *user),
        "OAUTHBEARER": way("SASLTLS", "SASL_SSL", "--sasl-mechanism", "OAUTHBEARER", "--sasl-token-file", token_file),
    }


@pytest.fixture(autouse=True)
def secrets_in_the_environment(monkeypatch):
    monkeypatch.setenv("PARETOSHOP_SASL_PASSWORD", PASSWORD)
    monkeypatch.setenv("PARETOSHOP_SSL_KEY_PASSWORD", KEY_PASSWORD)


@pytest.mark.parametrize("way", ["TLS", "mutual TLS", "PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"])
def test_the_service_and_submit_work_and_no_secret_reaches_the_debug_log(site, flags, credentials, way):
    replica = site.serve(*flags[way], "--log-level", "debug", workers=1)

    run = run_cli("submit", "-", "--wait", "--json", *site.flags, *flags[way], input=json.dumps(quick_request("r")))

    assert json.loads(run.stdout)["status"] == "ok"
    logged = replica.log_file.read_text() + run.stderr
    secrets = [PASSWORD, KEY_PASSWORD, base64.b64encode(PASSWORD.encode()).decode()]
    assert [
        secret for secret in [*secrets, (credentials.folder / "token").read_text()[30:60]] if secret in logged
    ] == []


def test_what_is_wrong_with_a_connection_is_said_in_plain_words(kafka, flags, credentials):
    wrong = ["--sasl-password-file", credentials.file("wrong", b"tr0ub4dor")]
    cases = [
        ([*flags["PLAIN"], *wrong], "refused the user name planner or its password"),
        ([*flags["SCRAM-SHA-512"], *wrong], "refused the user name planner or its password"),
        ([*flags["OAUTHBEARER"], "--sasl-token-file", credentials.file("old", token(-3600))], "refused the token"),
        ([*flags["PLAIN"], "--sasl-mechanism", "SCRAM-SHA-256"], "does not offer SCRAM-SHA-256"),
        ([*flags["PLAIN"], "--bootstrap-servers", kafka.address], "does not use SASL"),
        ([*flags["TLS"], "--ssl-ca-file", credentials.other_authority], "is not trusted"),
        ([*flags["TLS"], "--bootstrap-servers", kafka.addresses["MUTUAL"]], "wants a client certificate"),
        ([*flags["TLS"], "--bootstrap-servers", kafka.address], "check that it speaks SSL"),
        (["--bootstrap-servers", kafka.addresses["TLS"]], "check that it speaks PLAINTEXT"),
        (["--bootstrap-servers", kafka.addresses["SASL"]], "check that it speaks PLAINTEXT"),
        ([*flags["mutual TLS"], "--ssl-key-password-file", wrong[1]], "an encrypted key needs its password"),
    ]

    said = [(run_cli("dead-letters", "list", *arguments).stderr, words) for arguments, words in cases]

    assert [(text, words) for text, words in said if words not in text or "tr0ub4dor" in text] == []


def test_an_expired_token_is_named_and_a_renewed_one_needs_no_restart(site, flags, credentials):
    file = credentials.file("renewed", token(-3600))
    replica = site.serve(*flags["OAUTHBEARER"], "--sasl-token-file", file, workers=1, wait=False)
    eventually(lambda: "refused the token" in replica.get("/readyz")[1])

    Path(file).write_bytes(token(3600))

    replica.wait_until_ready()
    assert replica.get("/readyz") == (200, "ok\n")


def test_each_missing_permission_is_named_and_those_in_the_manual_are_enough(site, flags):
    def grant(kind, name, operation):
        binding = admin.AclBinding(kind, name, "PREFIXED", "User:guest", "*", operation, "ALLOW")
        site.admin.create_acls([binding])[binding].result(PATIENCE_SECONDS)

    def wait_for(words):
        eventually(lambda: f"permission denied: this Kafka user needs {words}" in replica.get("/readyz")[1])

    def doctor():
        return run_cli("doctor", *site.flags, "--group-id", prefix, *login)

    prefix, login = site.prefix, [*flags["PLAIN"], "--sasl-username", "guest"]
    replica = site.serve(*login, workers=1, wait=False)
    wait_for(f"Describe on the topic {prefix}.")
    grant("TOPIC", prefix, "CREATE")
    grant("TOPIC", prefix, "DESCRIBE")
    wait_for(f"Read on the consumer group {prefix}")
    grant("GROUP", prefix, "READ")
    wait_for(f"Write on the transactional id {prefix}:")
    grant("TRANSACTIONAL_ID", f"{prefix}:", "WRITE")
    wait_for(f"Describe and Read on the topic {prefix}.")
    assert re.search(r"needs Write on the topic.*\n.*needs Read on the topic", doctor().stdout)
    grant("TOPIC", prefix, "READ")
    site.send(quick_request("kept"))
    wait_for(f"Describe and Write on the topic {prefix}.results")
    grant("TOPIC", prefix, "WRITE")

    assert site.result("kept")["status"] == "ok"
    replica.wait_until_ready()
    assert site.answered_ids() == ["kept"]
    assert doctor().returncode == 0


def test_sasl_extensions_reach_the_broker(kafka, flags):
    """Its parser takes only some characters in a name, and so shows that they were sent."""
    settings = Connection(
        sasl_mechanism="OAUTHBEARER", security_protocol="SASL_SSL", bootstrap_servers=kafka.addresses["SASLTLS"]
    )
    files = dict(zip(flags["OAUTHBEARER"][::2], flags["OAUTHBEARER"][1::2], strict=True))
    settings = replace(
        settings, ssl_ca_file=Path(files["--ssl-ca-file"]), sasl_token_file=Path(files["--sasl-token-file"])
    )

    faults = [
        asyncio.run(why_unreachable(replace(settings, sasl_extensions=text)))
        for text in ("logicalCluster=lkc-1,pool=2", "9=x")
    ]

    assert faults[0] is None
    assert "refused the token" in faults[1]
