"""The board without a browser."""

import http.client
import json
import time
from pathlib import Path
from urllib.parse import urlencode, urlsplit


def until(condition, seconds=240):
    """Long enough for a search to compile."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.03)
    return result


class RefusedError(Exception):
    def __init__(self, status, answer):
        super().__init__(words_of(answer["faults"]))
        self.status, self.answer = status, answer


def words_of(messages):
    parts = (part for message in messages for part in message)
    return "".join(part if isinstance(part, str) else f"[{part['words']}]" for part in parts)


class Tab:
    """Asks as the page does. `data` is what it shows."""

    def __init__(self, address, name="one"):
        self.address, self.name = address, name
        self.port, self.query = urlsplit(address).port, urlsplit(address).query
        self.refresh()

    def send(self, method, target, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(
            method, target, body, {k.replace("_", "-"): v for k, v in headers.items()}
        )
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def ask(self, path, body=None, **query):
        target = f"/{path}?{self.query}&{urlencode(query)}"
        response = self.send("GET" if body is None else "POST", target, body)
        if response.status != 200:
            raise RefusedError(response.status, json.loads(response.content))
        return json.loads(response.content)

    def post(self, path, **body):
        seen = {"revision": self.data["revision"], "tab": self.name}
        answer = self.ask(path, json.dumps(body | seen))
        self.data = answer if "view" in answer else self.data
        return answer

    def refresh(self):
        self.data = self.ask("page")
        return self.data

    def act(self, do, **fields):
        return self.post("act", action={"do": do, **fields})

    def upload(self, name, content, kind="orders"):
        content = content.encode() if isinstance(content, str) else content
        return self.ask("upload", content, name=name, kind=kind)["source"]

    def finish(self):
        until(lambda: not self.ask("status")["job"])
        return self.refresh()

    def search(self, seconds=0.6, **wish):
        self.post("search", wish={"seconds": seconds, **wish})
        assert self.finish()["faults"] == []

    def offers(self):
        findings = self.post("advice")["findings"]
        return {words: action for finding in findings for words, action in finding["offers"]}

    def settle(self, words):
        """Presses a button in a doubt."""
        parts = (part for doubt in self.view["doubts"] for part in doubt if isinstance(part, dict))
        button = next(part for part in parts if part["words"] == words)
        if "action" in button:
            return self.post("act", action=button["action"])
        return self.act("Settle", digest=button["digest"], settlement=button["settlement"])

    def takers(self, row):
        return self.view["takers"][self.view["batches"][row]["takers"]]

    def release(self):
        answer = self.post("release")
        answer = self.post("release", confirmed=answer["mark"]) if "mark" in answer else answer
        self.refresh()
        return Path(answer["release"]["folder"])

    @property
    def view(self):
        return self.data["view"]

    @property
    def orders(self):
        return [(order["name"], order["amount"]) for order in self.post("forms")["orders"]]

    @property
    def kinds(self):
        return [finding["kind"] for finding in self.view["findings"]]

    @property
    def starts(self):
        """Minutes, for each row."""
        return [row["mixing"] and row["mixing"][0] / 60 for row in self.view["batches"]]

    @property
    def lists(self):
        lists = {}
        for row in sorted(
            self.view["batches"], key=lambda r: -1 if r["turn"] is None else r["turn"]
        ):
            lists.setdefault(row["mixer"], []).append(row["name"])
        return lists
