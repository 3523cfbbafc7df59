"""Why a scheduler cannot be reached over TLS. Dask hides the cause, so the handshake is tried here first."""

import os
import socket
import ssl
from typing import Any

from ....errors import IpmsolveError

# Where Dask finds the client's files, by its own names for them.
VARIABLES = {
    "ca_file": "DASK_DISTRIBUTED__COMM__TLS__CA_FILE",
    "cert": "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT",
    "key": "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY",
}
ROLES = {"ca_file": "CA certificate", "cert": "client certificate", "key": "client key"}
# What OpenSSL says of a reply that is not TLS, depending on its version.
NOT_TLS = ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE", "PACKET_LENGTH_TOO_LONG")


def check_certificates(address: str, seconds: float) -> None:
    """Raises IpmsolveError if TLS is what bars the way, and TimeoutError after `seconds` of silence."""
    from distributed.comm.addressing import get_address_host_port, parse_address
    from distributed.security import Security

    security, (scheme, _) = Security(), parse_address(address)
    if scheme == "tcp" and security.require_encryption:
        raise IpmsolveError(f"Dask's settings require encryption, so {address} must be a tls:// address")
    if scheme != "tls":
        return
    context = _context(security, address)
    try:
        plain = socket.create_connection(get_address_host_port(address), seconds)
    except ConnectionError:  # Dask waits for a scheduler that is still starting
        return
    with plain:
        if cause := _refusal(context, plain):
            raise IpmsolveError(f"no TLS connection to {address}: {cause}")


def _context(security: Any, address: str) -> ssl.SSLContext:
    files = security.get_tls_config_for_role("client")
    if not (files["ca_file"] and files["cert"]):
        unset = ", ".join(variable for name, variable in VARIABLES.items() if not files[name])
        raise IpmsolveError(f"{address} needs TLS certificates; give their files in {unset}")
    paths = {name: files[name] for name in ROLES if files[name] and "\n" not in files[name]}  # or it is the content
    for name, path in paths.items():
        if not (os.path.isfile(path) and os.access(path, os.R_OK)):
            raise IpmsolveError(f"{path}: the TLS {ROLES[name]} cannot be read; check {VARIABLES[name]}")
    try:
        context: ssl.SSLContext = security.get_connection_args("client")["ssl_context"]
    except OSError as error:
        cause = _words(error) or "one is not in the PEM format, or the key is missing"
        listed = ", ".join(f"{ROLES[name]} {path}" for name, path in paths.items())
        raise IpmsolveError(f"the TLS certificates cannot be loaded ({listed}): {cause}") from None
    return context


def _refusal(context: ssl.SSLContext, plain: socket.socket) -> str | None:
    try:
        with context.wrap_socket(plain) as secure:
            # A scheduler speaks first. In TLS 1.3 it judges our certificate only after our side of the handshake.
            if secure.recv(1):
                return None
        detail = ""
    except ssl.SSLCertVerificationError as error:
        return f"the scheduler's certificate is not trusted ({error.verify_message}); check {VARIABLES['ca_file']}"
    except (ssl.SSLError, ConnectionError) as error:
        if getattr(error, "reason", None) in NOT_TLS:
            return "it does not speak TLS; try tcp:// in place of tls://"
        detail = f" ({words})" if (words := _words(error)) else ""
    return f"it refused the client certificate{detail}; that must be in date, and signed by the scheduler's CA"


def _words(error: OSError) -> str:
    """OpenSSL's reason, such as "key values mismatch"."""
    return (getattr(error, "reason", None) or "").lower().replace("_", " ")
