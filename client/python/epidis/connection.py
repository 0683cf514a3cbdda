"""Calls to one server, with its token, retries and errors."""

import ipaddress
import os
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc

from .errors import AccessDenied, BadJob, EpidisError, LimitReached, Mistake, NotFound, Unreachable, printable
from .schema import Message, message_class, method_named

FilePath = str | os.PathLike[str]

CALL_SECONDS = 120
# More than gRPC takes to give up on connecting.
CONNECT_SECONDS = 25
FIRST_PATIENCE_SECONDS = 1
PAUSE_SECONDS = 0.25
CHANNEL_OPTIONS = {
    "grpc.max_receive_message_length": 64 << 20,
    "grpc.keepalive_time_ms": 20_000,
    "grpc.http2.max_pings_without_data": 0,
    "grpc.use_local_subchannel_pool": 1,
    # A proxy meant for the web would otherwise get the token.
    "grpc.enable_http_proxy": 0,
}
ERRORS = {
    grpc.StatusCode.UNAUTHENTICATED: AccessDenied,
    grpc.StatusCode.PERMISSION_DENIED: AccessDenied,
    grpc.StatusCode.NOT_FOUND: NotFound,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitReached,
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def open_channel(server: str, ca: FilePath | None) -> Any:
    parts = re.fullmatch(r"(?:(tls|plain)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(\d{1,5})", server.strip())
    if not parts:
        raise ValueError(f"{server!r} is no address. Write it as in 127.0.0.1:7400 or tls://lab.example.org:7400.")
    scheme, host, port = parts.groups()
    target, options = f"dns:///{host}:{port}", list(CHANNEL_OPTIONS.items())
    if scheme == "plain" or (scheme is None and is_loopback(host)):
        return grpc.insecure_channel(target, options)
    return grpc.secure_channel(target, grpc.ssl_channel_credentials(Path(ca).read_bytes() if ca else None), options)


def details_of(error: Any, name: str) -> list[Message]:
    """The google.rpc messages of that name which the server attached to its status."""
    packed = dict(error.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
    details = message_class("google.rpc.Status").FromString(packed).details
    wanted = f"google.rpc.{name}"
    return [message_class(wanted).FromString(item.value) for item in details if item.type_url.endswith(f"/{wanted}")]


def refusal_of(error: Any) -> EpidisError:
    faults = [fault for request in details_of(error, "BadRequest") for fault in request.field_violations]
    if faults:
        return BadJob(Mistake(fault.field, fault.description.removesuffix(".")) for fault in faults)
    return ERRORS.get(error.code(), EpidisError)(printable(error.details()))


class Connection:
    """Every call that it makes must be safe to repeat."""

    def __init__(self, server: str, token: str, ca: FilePath | None, patience_s: float) -> None:
        token = token.strip()
        if not (token.isascii() and token.isprintable()):
            raise AccessDenied("the token holds characters that no token has. Copy it again.")
        self.server = server
        self._ca = ca
        self._channel = open_channel(server, ca)
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._patience_s = patience_s
        self._has_answered = False
        self._is_closed = False

    def close(self) -> None:
        self._is_closed = True
        self._channel.close()

    def call(self, name: str, /, **fields: object) -> Message:
        failing_since = None
        while True:
            try:
                response = self._start(name, fields, streams=False)
            except grpc.RpcError as error:
                failing_since = failing_since or time.monotonic()
                self._pause_or_raise(error, failing_since)
            else:
                self._has_answered = True
                return response

    def stream(self, name: str, fields: dict[str, object]) -> Iterator[Message]:
        """After each message, the caller moves `fields` on to where a broken stream should resume."""
        failing_since = None
        while True:
            started = time.monotonic()
            messages = self._start(name, fields, streams=True)
            try:
                for message in messages:
                    failing_since = None
                    yield message
                return
            except grpc.RpcError as error:
                # A watch of a queued job may be silent for hours between two outages.
                if failing_since is None or time.monotonic() - started > CONNECT_SECONDS:
                    failing_since = time.monotonic()
                self._pause_or_raise(error, failing_since)
            finally:
                messages.cancel()

    def pages(self, name: str, items: str, /, **fields: object) -> Iterator[Message]:
        token = ""
        while True:
            page = self.call(name, page_token=token, **fields)
            yield from getattr(page, items)
            token = page.next_page_token
            if not token:
                return

    def _start(self, name: str, fields: dict[str, object], streams: bool) -> Any:
        if self._is_closed:
            raise EpidisError("the client is closed. Fetch what you need inside its `with` block.")
        method = method_named(name)
        request = message_class(method.input_type.full_name)(**fields)
        response_class = message_class(method.output_type.full_name)
        prepare = self._channel.unary_stream if streams else self._channel.unary_unary
        send = prepare(f"/epidis.v1.{name}", response_deserializer=response_class.FromString)
        return send(request.SerializeToString(), metadata=self._metadata, timeout=None if streams else CALL_SECONDS)

    def _pause_or_raise(self, error: Any, failing_since: float) -> None:
        waited = time.monotonic() - failing_since
        if error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED):
            if waited > (self._patience_s if self._has_answered else FIRST_PATIENCE_SECONDS):
                raise Unreachable(f"cannot reach the server at {self.server}: {printable(error.details())}") from None
            time.sleep(PAUSE_SECONDS)
            # A channel that has failed waits ever longer before it tries again.
            self._channel = open_channel(self.server, self._ca)
            return
        advice = details_of(error, "RetryInfo")
        if not advice or waited > self._patience_s:
            raise refusal_of(error) from None
        time.sleep(advice[0].retry_delay.seconds + advice[0].retry_delay.nanos / 1e9)
