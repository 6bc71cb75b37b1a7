"""The three guards in front of the server: against other sites, for the token, and on the socket.

A browser lets any page send requests to this machine, or point a name at it. So other sites are kept out.

The printed address carries the token once, and a cookie then stands for it.

Behind the socket is a Jupyter kernel that trusts its client. ipyvue imports and calls whatever a message
names, ipywidgets makes any widget and sets any trait, and Solara sets any attribute of its theme. So the
socket lets through only the messages that the dashboard's page sends. Screening the socket leaves those
libraries as they are for a notebook.
"""

import json
import logging
import os
import re
import secrets
import struct
from hashlib import sha256
from ipaddress import ip_address
from typing import Any
from urllib.parse import SplitResult, quote, unquote_to_bytes, urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from draysim.environment.errors import InputError

_NO_EMBEDDING = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
}

_ENV_TOKEN = "DRAYSIM_TOKEN"
_LONGEST_TOKEN = 200
_TOKEN_REMEDY = (
    "This dashboard needs a token. Open the address that DraySim printed, with its ?token= part. "
    "A link that you were sent has no token, and works once you have done that."
)

_ONE_BUFFER = struct.pack("!II", 2, 12)
"""How a binary message starts if it has two parts: the JSON, from byte 12, and an upload."""


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


def _opens_the_page(scope: Scope) -> bool:
    return (scope.get("method"), scope["path"]) == ("GET", "/")


def _forbidden(scope: Scope, remedy: str) -> ASGIApp:
    """Return an application that answers a request or a socket with status 403."""
    return WebSocketClose() if scope["type"] == "websocket" else PlainTextResponse(remedy, 403)


def only_for_its_own_pages(application: ASGIApp, *, local: bool) -> ASGIApp:
    """Let another site link to the page, and no more. A `local` server answers to loopback names only."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_NO_EMBEDDING)
            await send(message)

        if scope["type"] == "lifespan" or _is_allowed(scope, local):
            await application(scope, receive, send_with_headers)
        else:
            refusal = _forbidden(scope, "Open the address that DraySim printed.")
            await refusal(scope, receive, send_with_headers)

    return guarded


def _is_allowed(scope: Scope, local: bool) -> bool:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    if local and not is_loopback(_split_address(f"//{host}").hostname):
        return False
    if "origin" in headers and headers["origin"].partition("://")[2] != host:
        return False
    if _opens_the_page(scope) and headers.get("sec-fetch-dest", "document") == "document":
        return True
    # An image, a script or a frame sends no Origin. Browsers send Sec-Fetch-Site only to loopback and HTTPS.
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] in ("same-origin", "none")
    return "referer" not in headers or _split_address(headers["referer"]).netloc == host


def _split_address(address: str) -> SplitResult:
    try:
        return urlsplit(address)
    except ValueError:
        return urlsplit("")


def choose_token(given: str | None, *, local: bool) -> str | None:
    """Return the token of `--token`, or else the environment's, or else a new one unless `local`."""
    source, token = ("--token", given) if given is not None else (_ENV_TOKEN, os.environ.get(_ENV_TOKEN))
    if token is None:
        return None if local else secrets.token_hex(24)
    if not token.strip():
        raise InputError(f"{source} is empty. Give it a secret that is hard to guess, or leave it out.")
    if len(token) > _LONGEST_TOKEN:
        raise InputError(f"{source} has {len(token):,} characters. Give at most {_LONGEST_TOKEN}.")
    return token


def with_token(address: str, token: str | None) -> str:
    if token is None:
        return address
    # A terminal would leave a final full stop out of the link.
    return f"{address}/?token={quote(os.fsencode(token), safe='').replace('.', '%2E')}"


def only_with_token(application: ASGIApp, token: str) -> ASGIApp:
    """Refuse whoever has neither the token nor its cookie.

    Digests are compared, in constant time: they hide the token's length, and a cookie can hold one.
    """
    expected = _digest(os.fsencode(token))

    def respond(scope: Scope) -> ASGIApp:
        connection = HTTPConnection(scope)
        # A browser shares cookies among a host's ports. Through a tunnel, its port is not the listener's.
        port = re.search(r":([0-9]+)$", connection.headers.get("host", ""))
        cookie = f"draysim-token-{port[1]}" if port else "draysim-token"
        offered = re.search(rb"(?:^|&)token=([^&]*)", scope["query_string"])
        is_right = offered and secrets.compare_digest(_digest(unquote_to_bytes(offered[1])), expected)
        if is_right and _opens_the_page(scope):
            response = RedirectResponse("./", 303)
            # Not "strict", with which a link in a mail or a chat would lead to a refusal.
            response.set_cookie(cookie, expected.decode(), httponly=True, samesite="lax")
            return response
        if secrets.compare_digest(connection.cookies.get(cookie, "").encode(), expected):
            return application
        return _forbidden(scope, _TOKEN_REMEDY)

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        await (application if scope["type"] == "lifespan" else respond(scope))(scope, receive, send)

    return guarded


def _digest(token: bytes) -> bytes:
    return sha256(token).hexdigest().encode()


def only_the_pages_messages(application: ASGIApp) -> ASGIApp:
    """Drop any message on the socket that the dashboard's page would not send."""

    async def screened(scope: Scope, receive: Receive, send: Send) -> None:
        has_warned = False

        async def receive_expected() -> Message:
            nonlocal has_warned
            while True:
                event = await receive()
                if event["type"] != "websocket.receive" or _is_expected(_read_message(event)):
                    return event
                if not has_warned:
                    logging.getLogger(__name__).warning("Ignored a message that the dashboard does not use.")
                has_warned = True

        await application(scope, receive_expected if scope["type"] == "websocket" else receive, send)

    return screened


def _read_message(event: Message) -> Any:
    """Return the JSON that Solara would read from a socket's event, or None."""
    try:
        if event.get("text") is not None:
            return json.loads(event["text"])
        data = event["bytes"]
        if data.startswith(_ONE_BUFFER):
            return json.loads(data[12 : int.from_bytes(data[8:12])].decode())
    except (ValueError, RecursionError):
        pass
    return None


def _is_expected(message: Any) -> bool:
    match message:
        case {"header": {"msg_type": str(kind)}, "channel": "shell" | "control", "content": dict(content)}:
            if kind == "comm_open":
                return content.get("target_name") in ("solara.control", "jupyter.widget.control")
            if kind == "comm_msg":
                return _is_expected_data(content.get("data"))
            return kind in ("kernel_info_request", "comm_info_request", "comm_close", "shutdown_request")
    return False


def _is_expected_data(data: Any) -> bool:
    match data:
        case {"method": "custom", "content": {"event": "request", "data": dict(), **others}}:
            return not others  # ipyvue looks for its own keys before it looks for an event.
        case {"method": "run", "args": {"path": str(), "themes": themes}}:
            return bool(themes == {"light": {}, "dark": {}})
        case {"method": "update", "state": {"dark_effective": bool(), **others}, "buffer_paths": []}:
            return not others
        case {"method": "app-status" | "request_states" | "request_state"}:  # After a lost connection.
            return True
    return False
