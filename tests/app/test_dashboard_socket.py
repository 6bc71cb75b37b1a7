"""The dashboard's socket takes the messages that its page sends, and no others."""

import json
import struct
from uuid import uuid4

import pytest
from browser import PATIENCE_MS, isolated_server, open_socket
from ports import tiny

pytestmark = pytest.mark.slow


def message(kind, content, version="1.0.0"):
    header = {"msg_type": kind, "msg_id": uuid4().hex}
    fields = {"header": header, "channel": "shell", "content": content, "metadata": {"version": version}}
    return json.dumps(fields | {"buffers": []})


def to_comm(comm, method, **data):
    return message("comm_msg", {"comm_id": comm, "data": {"method": method, **data}})


def with_buffer(text, buffer=b"data"):
    return struct.pack("!III", 2, 12, 12 + len(text)) + text.encode() + buffer


class Client:
    """A tab with no browser. Its kernel takes messages in turn, so a reply shows that all before are done."""

    def __init__(self, connection):
        self.send, self._connection = connection.send, connection
        for target in ("solara.control", "jupyter.widget.control"):
            self.send(message("comm_open", {"comm_id": target, "target_name": target, "data": {}}))
        self.send(to_comm("solara.control", "run", args={"path": "/", "themes": {"light": {}, "dark": {}}}))
        self.dashboard = self.widget_with("status_json")

    def states(self):
        self.send(to_comm("jupyter.widget.control", "request_states"))
        while True:
            data = json.loads(self._connection.recv(PATIENCE_MS / 1000))["content"].get("data", {})
            if data.get("method") == "update_states":
                return {name: widget["state"] for name, widget in data["states"].items()}

    def widget_with(self, trait):
        return next(name for name, state in self.states().items() if trait in state)

    def widgets(self):
        """Their states, but for what the running model draws."""
        return {
            name: {trait: value for trait, value in state.items() if not trait.endswith("_json")}
            for name, state in self.states().items()
        }

    def answered(self):
        return json.loads(self.states()[self.dashboard]["status_json"])["answered"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("socket")
    with isolated_server(tiny(), folder, {"PYTHONPATH": str(folder)}) as server:
        yield server


@pytest.fixture
def client(server):
    with open_socket(server.address) as connection:
        yield Client(connection)
        connection.send(message("shutdown_request", {}))


def pause(client, number):
    request = {"event": "request", "data": {"action": "pause", "number": number}}
    return to_comm(client.dashboard, "custom", content=request)


def test_the_pages_requests_arrive_as_text_or_with_a_file(client):
    client.send(pause(client, 1))
    assert client.answered() == 1
    client.send(with_buffer(pause(client, 2)))
    assert client.answered() == 2


@pytest.mark.parametrize("frame", [str, with_buffer])
@pytest.mark.parametrize("disguise", [{}, {"event": "request", "data": {}}])
def test_a_message_cannot_import_a_module(server, client, frame, disguise):
    name = f"mock_{uuid4().hex}"
    module, mark = server.folder / f"{name}.py", server.folder / f"{name}.imported"
    module.write_text(f"open({str(mark)!r}, 'w').close()")
    content = {"create_widget": [name, "Widget"], "props": {}, "id": name} | disguise
    for widget in client.states():
        client.send(frame(to_comm(widget, "custom", content=content)))
    client.states()
    assert not mark.exists()
    assert "Ignored a message" in server.log.read_text()


def call_a_method(client):
    call = {"functionRef": "set_trait", "args": ["height", "1px"]}
    content = {"update_ref": call, "id": client.dashboard, "prop": "cdn"}
    return to_comm(client.dashboard, "custom", content=content)


def set_a_trait(client):
    return to_comm(client.dashboard, "update", state={"cdn": "elsewhere"})


def set_a_trait_beside_the_theme(client):
    state = {"cdn": "elsewhere", "dark_effective": False}
    return to_comm(client.dashboard, "update", state=state, buffer_paths=[])


def set_an_attribute_through_the_theme(client):
    return to_comm("solara.control", "run", args={"path": "/", "themes": {"light": {"primary": "#123456"}}})


def make_a_widget(client):
    state = {"_model_name": "LayoutModel", "_view_name": "LayoutView"}
    for part in ("_model", "_view"):
        state |= {f"{part}_module": "@jupyter-widgets/base", f"{part}_module_version": "2.0.0"}
    content = {"comm_id": "new", "target_name": "jupyter.widget", "data": {"state": state}}
    return message("comm_open", content, version="2.1.0")


@pytest.mark.parametrize(
    "attempt",
    [
        call_a_method,
        set_a_trait,
        set_a_trait_beside_the_theme,
        set_an_attribute_through_the_theme,
        make_a_widget,
    ],
)
def test_a_message_cannot_change_or_make_widgets(client, attempt):
    before = client.widgets()
    client.send(attempt(client))
    assert client.widgets() == before


def test_malformed_messages_are_ignored_and_the_tab_goes_on(client):
    texts = ["", "{", "[]", "{}", "[" * 10_000, message("comm_msg", []), message("execute_request", {})]
    for malformed in (*texts, b"", b"\0\0\0\2", struct.pack("!I", 1000), with_buffer("{")):
        client.send(malformed)
    client.send(pause(client, 1))
    assert client.answered() == 1
