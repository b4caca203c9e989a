"""A stand-in mail server on loopback."""

import asyncio
import ssl
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from ipaddress import ip_address

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.servers import free_port


def certify(path):
    """A server's TLS context for 127.0.0.1. A client trusts it when SSL_CERT_FILE names the file that this writes."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=stand-in")
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
    draft = draft.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(draft.sign(key, hashes.SHA256()).public_bytes(pem) + secret)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


def password_is(password):
    return lambda *given: AuthResult(success=given[-1].password == password.encode(), handled=False)


class Smtp:
    """`stop()` takes it down and `start()` brings it back; `hang()` holds every caller until `wake()`.

    `replies` holds what to answer to MAIL, RCPT or DATA in place of 250; None hangs up. `options` are aiosmtpd's.
    """

    def __init__(self, **options):
        self.options, self.replies = {"server_hostname": "localhost", "ready_timeout": 60, **options}, {}
        self.port, self.calls, self.messages, self.is_hanging = free_port(), [], [], False
        self.environment = {"EMAIL_URL": f"smtp://127.0.0.1:{self.port}"}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self):
        self.wake()
        self.controller = Controller(self, "127.0.0.1", self.port, **self.options)
        self.controller.start()

    def stop(self):
        self.controller.stop(no_assert=True)

    def hang(self):
        self.is_hanging = True

    def wake(self):
        self.is_hanging = False

    def texts_to(self, address):
        return [message.get_body(("plain",)).get_content() for message in self.messages if message["To"] == address]

    async def handle_EHLO(self, server, session, envelope, hostname, responses):  # noqa: N802
        self.calls.append(hostname)
        while self.is_hanging:
            await asyncio.sleep(0.05)
        session.host_name = hostname
        return responses

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        envelope.mail_from = address
        return self.reply_to("MAIL", server)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        envelope.rcpt_tos.append(address)
        return self.reply_to("RCPT", server)

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if "DATA" not in self.replies:
            self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return self.reply_to("DATA", server)

    def reply_to(self, command, server):
        if (reply := self.replies.get(command, "250 OK")) is None:
            server.transport.abort()
        return reply or ""
