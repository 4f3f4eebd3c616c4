"""Certificates, passwords and tokens for the test broker's guarded listeners."""

import base64
import json
import time

import trustme
from cryptography.hazmat.primitives import serialization

LISTENERS = {"TLS": "SSL", "MUTUAL": "SSL", "SASL": "SASL_PLAINTEXT", "SASLTLS": "SASL_SSL"}
PASSWORD, KEY_PASSWORD = "correct-horse-7f3a", "key-phrase-91c2"
MODULES = "org.apache.kafka.common.security"


class Credentials:
    """The user `planner` may do anything. The user `guest` may do what a test grants it."""

    def __init__(self, folder):
        self.folder = folder
        authority = trustme.CA()
        self.authority = self.file("ca.pem", authority.cert_pem.bytes())
        self.other_authority = self.file("other-ca.pem", trustme.CA().cert_pem.bytes())
        server, client = authority.issue_cert("127.0.0.1"), authority.issue_cert("planner.test", common_name="planner")
        self.server = self.file("server.pem", _key(server, serialization.NoEncryption()) + _certificate(server))
        self.certificate = self.file("client.pem", _certificate(client))
        self.key = self.file("client.key", _key(client, serialization.BestAvailableEncryption(KEY_PASSWORD.encode())))
        self.password = self.file("password", f"{PASSWORD}\n".encode())

    def file(self, name, content):
        (self.folder / name).write_bytes(content)
        return str(self.folder / name)

    def broker_properties(self):
        logins = {
            "plain": f'{MODULES}.plain.PlainLoginModule required user_planner="{PASSWORD}" user_guest="{PASSWORD}";',
            "scram-sha-256": f"{MODULES}.scram.ScramLoginModule required;",
            "scram-sha-512": f"{MODULES}.scram.ScramLoginModule required;",
            "oauthbearer": f'{MODULES}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="b";',
        }
        lines = [
            "authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users=User:ANONYMOUS;User:planner",
            "ssl.principal.mapping.rules=RULE:^.*CN=([a-z]+).*$/$1/,DEFAULT",
            "ssl.keystore.type=PEM",
            f"ssl.keystore.location={self.server}",
            "ssl.truststore.type=PEM",
            f"ssl.truststore.location={self.authority}",
            "listener.name.mutual.ssl.client.auth=required",
            "listener.name.sasl.sasl.enabled.mechanisms=PLAIN",
            f"listener.name.sasl.plain.sasl.jaas.config={logins['plain']}",
            f"listener.name.sasltls.sasl.enabled.mechanisms={','.join(logins).upper()}",
            *(f"listener.name.sasltls.{mechanism}.sasl.jaas.config={login}" for mechanism, login in logins.items()),
        ]
        return "\n".join(lines)


def token(seconds_left):
    """An unsigned JSON Web Token, which the broker's built-in validator checks for its subject and expiry."""
    parts = ({"alg": "none"}, {"sub": "planner", "iat": time.time() - 7200, "exp": time.time() + seconds_left})
    return b"".join(base64.urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=") + b"." for part in parts)


def _certificate(issued):
    return issued.cert_chain_pems[0].bytes()


def _key(issued, encryption):
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
    return key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption)
