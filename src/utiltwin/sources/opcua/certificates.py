"""Our own certificate, and the list of server certificates that a person has accepted."""

import os
import socket
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
from filelock import FileLock

from utiltwin.sources.live import LinkError

_PEM_START = b"-----BEGIN"
_VALID_FOR = timedelta(days=20 * 365)
"""A new certificate would have to be accepted again on every server."""
_BACKDATED = timedelta(days=2)
"""A PLC's clock is often behind."""


@dataclass(frozen=True, slots=True)
class Identity:
    certificate: x509.Certificate
    key: rsa.RSAPrivateKey
    path: Path

    @classmethod
    def load(cls, certificate: Path, private_key: Path) -> "Identity":
        data = private_key.read_bytes()
        load = serialization.load_pem_private_key if _PEM_START in data else serialization.load_der_private_key
        try:
            key = load(data, None)
        except (ValueError, TypeError):
            key = None
        if not isinstance(key, rsa.RSAPrivateKey):
            raise LinkError(f"{private_key} is not an RSA private key. Give one as PEM or DER, without a password")
        identity = cls(read_certificate(certificate), key, certificate)
        if identity.certificate.public_key() != key.public_key():
            raise LinkError(f"{private_key} is not the key of {certificate}. Give the two that belong together")
        return identity

    @property
    def uri(self) -> str:
        """Servers insist that a client names itself as its certificate does."""
        for extension in self.certificate.extensions:
            if isinstance(extension.value, x509.SubjectAlternativeName):
                for uri in extension.value.get_values_for_type(x509.UniformResourceIdentifier):
                    return uri
        raise LinkError(f"{self.path} names no application URI, which OPC UA needs. Use another certificate")


class CertificateStore:
    def __init__(self, sources_folder: Path) -> None:
        self._folder = sources_folder / "opcua"
        self.trusted_folder = self._folder / "trusted"

    def identity(self) -> Identity:
        """Made on first use."""
        certificate, key = self._folder / "utiltwin.der", self._folder / "utiltwin.key"
        self._folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self._folder / "lock", timeout=60):
            if not (certificate.exists() and key.exists()):
                _generate(certificate, key)
        return Identity.load(certificate, key)

    def trusts(self, certificate: x509.Certificate) -> bool:
        for path in self.trusted_folder.glob("*"):
            try:
                if read_certificate(path) == certificate:
                    return True
            except OSError:  # not a certificate
                continue
        return False

    def trust(self, certificate: x509.Certificate) -> Path:
        self.trusted_folder.mkdir(parents=True, exist_ok=True)
        path = self.trusted_folder / f"{fingerprint(certificate)[:16]}.der"
        path.write_bytes(certificate.public_bytes(serialization.Encoding.DER))
        return path


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def thumbprint(certificate: x509.Certificate) -> str:
    """What most PLC tools show."""
    return certificate.fingerprint(hashes.SHA1()).hex()


def first_of_chain(chain: bytes) -> x509.Certificate:
    """A server may send its issuers' certificates after its own."""
    return x509.load_der_x509_certificate(chain[: 4 + int.from_bytes(chain[2:4])])


def read_certificate(path: Path) -> x509.Certificate:
    data = path.read_bytes()
    try:
        return x509.load_pem_x509_certificate(data) if _PEM_START in data else first_of_chain(data)
    except ValueError:
        raise LinkError(f"{path} is not a certificate. Give one as PEM or DER") from None


def _generate(certificate_path: Path, key_path: Path) -> None:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    host, now = socket.gethostname().encode("ascii", "ignore").decode() or "localhost", datetime.now(UTC)
    name = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, f"utiltwin@{host}"[:64]),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "utiltwin"),
        ]
    )
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), x509.random_serial_number(), now - _BACKDATED, now + _VALID_FOR
    )
    for extension in (
        usage,
        x509.BasicConstraints(ca=False, path_length=None),
        x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]),
        x509.SubjectAlternativeName([x509.UniformResourceIdentifier(f"urn:{host}:utiltwin"), x509.DNSName(host)]),
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()),
    ):
        builder = builder.add_extension(extension, critical=False)
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    certificate_path.unlink(missing_ok=True)
    _write_whole(key_path, pem, 0o600)
    _write_whole(certificate_path, builder.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.DER), 0o644)


def _write_whole(path: Path, data: bytes, mode: int) -> None:
    partial = path.with_suffix(".partial")
    partial.unlink(missing_ok=True)
    with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(data)
    partial.replace(path)
