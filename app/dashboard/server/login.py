"""The token. The printed address carries it once, and a cookie then stands for it."""

import os
import re
import secrets
from hashlib import sha256
from urllib.parse import quote, unquote_to_bytes

from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from draysim.dashboard.server.origin import opens_the_page, refusal
from draysim.environment.errors import InputError

_VARIABLE = "DRAYSIM_TOKEN"
_LONGEST = 200
_REMEDY = (
    "This dashboard needs a token. Open the address that DraySim printed, with its ?token= part. "
    "A link that you were sent has no token, and works once you have done that."
)


def choose_token(given: str | None, *, local: bool) -> str | None:
    """That of `--token`, or else the environment's, or else a new one unless the server is `local`."""
    source, token = ("--token", given) if given is not None else (_VARIABLE, os.environ.get(_VARIABLE))
    if token is None:
        return None if local else secrets.token_hex(24)
    if not token.strip():
        raise InputError(f"{source} is empty. Give it a secret that is hard to guess, or leave it out.")
    if len(token) > _LONGEST:
        raise InputError(f"{source} has {len(token):,} characters. Give at most {_LONGEST}.")
    return token


def with_token(address: str, token: str | None) -> str:
    if token is None:
        return address
    # A terminal would leave a final full stop out of the link.
    return f"{address}/?token={quote(os.fsencode(token), safe='').replace('.', '%2E')}"


def only_with_token(application: ASGIApp, token: str) -> ASGIApp:
    """Digests are compared, in constant time: they hide the token's length, and a cookie can hold one."""
    expected = _digest(os.fsencode(token))

    def respond(scope: Scope) -> ASGIApp:
        connection = HTTPConnection(scope)
        # A browser shares cookies among a host's ports. Through a tunnel, its port is not the listener's.
        port = re.search(r":([0-9]+)$", connection.headers.get("host", ""))
        cookie = f"draysim-token-{port[1]}" if port else "draysim-token"
        offered = re.search(rb"(?:^|&)token=([^&]*)", scope["query_string"])
        is_right = offered and secrets.compare_digest(_digest(unquote_to_bytes(offered[1])), expected)
        if is_right and opens_the_page(scope):
            response = RedirectResponse("./", 303)
            # Not "strict", with which a link in a mail or a chat would lead to a refusal.
            response.set_cookie(cookie, expected.decode(), httponly=True, samesite="lax")
            return response
        if secrets.compare_digest(connection.cookies.get(cookie, "").encode(), expected):
            return application
        return refusal(scope, _REMEDY)

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        await (application if scope["type"] == "lifespan" else respond(scope))(scope, receive, send)

    return guarded


def _digest(token: bytes) -> bytes:
    return sha256(token).hexdigest().encode()
