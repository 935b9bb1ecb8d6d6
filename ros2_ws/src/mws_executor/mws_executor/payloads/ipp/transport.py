"""Carries one IPP request over HTTP, and tells a request that never left from one whose answer was lost."""

import contextlib
import http.client
import ssl
from http import HTTPStatus
from urllib.parse import quote, urlsplit

_PORT = 631
_CONNECT_TIMEOUT = 10  # seconds
_MAX_ANSWER = 8_000_000  # bytes
_NOT_NOW = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
# Python's own list leaves out RSA key exchange, which is all that some printers have. The better ciphers come first.
_CIPHERS = "HIGH:!aNULL:!PSK:!SRP"


class NoAnswerError(Exception):
    """The request may or may not have been carried out."""


class NotSentError(NoAnswerError):
    """No connection was made, so the request was not carried out."""


class RefusedError(Exception):
    """The printer answered no. Where that is `passing`, the same request may succeed later."""

    def __init__(self, cause: str, passing: bool = False) -> None:
        super().__init__(cause)
        self.passing = passing


class Transport:
    """Makes one HTTP connection for each request to the printer at `uri`.

    An ipps:// address is encrypted, and its certificate is checked if `verify_certificate`.
    """

    def __init__(self, uri: str, verify_certificate: bool) -> None:
        address = urlsplit(uri)
        self._host = address.hostname or ""
        self._port = address.port or _PORT
        self._path = quote(address.path or "/", safe="/%:@")
        if address.query:
            self._path += "?" + quote(address.query, safe="=&%")
        self._tls = _tls_context(verify_certificate) if address.scheme == "ipps" else None

    def post(self, request: bytes, timeout: float) -> bytes:
        """Send the encoded `request`, and return the answer's body. Raises NoAnswerError or RefusedError.

        `timeout` is the seconds allowed for the sending, and then for each silence of the printer.
        """
        with contextlib.closing(self._connect()) as connection:
            connection.sock.settimeout(timeout)
            try:
                # A printer may refuse and hang up before it has read the document; its answer is still there to read.
                with contextlib.suppress(ConnectionError):
                    connection.request("POST", self._path, request, {"Content-Type": "application/ipp"})
                response = connection.getresponse()
                _check(response.status)
                return response.read(_MAX_ANSWER)
            except (OSError, http.client.HTTPException) as error:
                raise NoAnswerError(str(error) or type(error).__name__) from error

    def _connect(self) -> http.client.HTTPConnection:
        connection: http.client.HTTPConnection
        if self._tls:
            connection = http.client.HTTPSConnection(
                self._host, self._port, timeout=_CONNECT_TIMEOUT, context=self._tls
            )
        else:
            connection = http.client.HTTPConnection(self._host, self._port, timeout=_CONNECT_TIMEOUT)
        try:
            connection.connect()
        except OSError as error:
            connection.close()
            raise _connection_failure(error) from error
        return connection


def _connection_failure(error: OSError) -> Exception:
    if isinstance(error, ssl.SSLCertVerificationError):
        advice = "if the printer signs its own, say `verify_certificate: false`"
        return RefusedError(f"its certificate is not trusted ({error.verify_message}); {advice}")
    if type(error) is ssl.SSLError:  # Its subclasses are about a connection that broke, which may pass.
        return RefusedError(f"no encryption could be agreed ({error.reason}); check the port, or use ipp://")
    return NotSentError(error.strerror or str(error))


def _check(status: int) -> None:
    if status == HTTPStatus.UPGRADE_REQUIRED:
        raise RefusedError("it asks for encryption; use an ipps:// address")
    if status in _NOT_NOW:
        raise RefusedError(f"HTTP status {status}", passing=True)
    if status >= 500:
        raise NoAnswerError(f"HTTP status {status}")
    if status >= 300:
        raise RefusedError(f"HTTP status {status}")


def _tls_context(verify: bool) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.set_ciphers(_CIPHERS)
    if verify:
        context.load_default_certs()
    else:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    return context
