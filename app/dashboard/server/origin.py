"""Keeps other sites out. A browser lets any page send requests to this machine, or point a name at it."""

from ipaddress import ip_address
from urllib.parse import SplitResult, urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_NO_EMBEDDING = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


def opens_the_page(scope: Scope) -> bool:
    return (scope.get("method"), scope["path"]) == ("GET", "/")


def refusal(scope: Scope, remedy: str) -> ASGIApp:
    """Status 403, to a request or to a socket."""
    return WebSocketClose() if scope["type"] == "websocket" else PlainTextResponse(remedy, 403)


def only_for_its_own_pages(application: ASGIApp, *, local: bool) -> ASGIApp:
    """Another site may link to the page, and no more. A `local` server answers to loopback names only."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_NO_EMBEDDING)
            await send(message)

        if scope["type"] == "lifespan" or _is_allowed(scope, local):
            await application(scope, receive, send_with_headers)
        else:
            await refusal(scope, "Open the address that DraySim printed.")(scope, receive, send_with_headers)

    return guarded


def _is_allowed(scope: Scope, local: bool) -> bool:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    if local and not is_loopback(_split(f"//{host}").hostname):
        return False
    if "origin" in headers and headers["origin"].partition("://")[2] != host:
        return False
    if opens_the_page(scope) and headers.get("sec-fetch-dest", "document") == "document":
        return True
    # An image, a script or a frame sends no Origin. Browsers send Sec-Fetch-Site only to loopback and HTTPS.
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] in ("same-origin", "none")
    return "referer" not in headers or _split(headers["referer"]).netloc == host


def _split(address: str) -> SplitResult:
    try:
        return urlsplit(address)
    except ValueError:
        return urlsplit("")
