"""Lets through the socket only the messages that the dashboard's page sends.

Behind the socket is a Jupyter kernel that trusts its client. ipyvue imports and calls whatever a message
names, ipywidgets makes any widget and sets any trait, and Solara sets any attribute of its theme. Screening
the socket leaves those libraries as they are for a notebook.
"""

import json
import logging
import struct
from typing import Any

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ONE_BUFFER = struct.pack("!II", 2, 12)
"""How a binary message starts if it has two parts: the JSON, from byte 12, and an upload."""


def only_the_pages_messages(application: ASGIApp) -> ASGIApp:
    async def screened(scope: Scope, receive: Receive, send: Send) -> None:
        has_warned = False

        async def receive_expected() -> Message:
            nonlocal has_warned
            while True:
                event = await receive()
                if event["type"] != "websocket.receive" or _is_expected(_read(event)):
                    return event
                if not has_warned:
                    logging.getLogger(__name__).warning("Ignored a message that the dashboard does not use.")
                has_warned = True

        await application(scope, receive_expected if scope["type"] == "websocket" else receive, send)

    return screened


def _read(event: Message) -> Any:
    """The JSON that Solara would read from it, or None."""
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
