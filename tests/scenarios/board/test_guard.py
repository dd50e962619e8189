"""Who gets in, and what they can send."""

import json
from pathlib import Path

import pytest

from scenarios.files.formats.sources import MAX_FILE_BYTES
from tests.plants import document, rows
from tests.scenarios.board.tabs import RefusedError

PATHS = [
    *(("GET", path) for path in ("", "page", "status", "released", "nothing")),
    *(("POST", path) for path in ("act", "go", "upload", "release", "search", "stop")),
]


@pytest.fixture
def tab(serve):
    return serve(document(), rows("a M1", "a M1"))


def test_nothing_is_answered_without_the_token(tab):
    body = json.dumps({"revision": 0, "tab": "", "action": {"do": "Remove", "row": 0}})
    for method, path in PATHS:
        for query in ("", "token=", f"{tab.query}x", tab.query[:-1], "token=%C3%A4", "ticket="):
            response = tab.send(method, f"/{path}?{query}", body if method == "POST" else None)
            assert (response.status, b"M1" in response.content) == (403, False), (path, query)
    assert tab.refresh()["revision"] == 0


def test_host_and_origin_must_be_the_boards_own(tab):
    def status(**headers):
        return tab.send("GET", f"/page?{tab.query}", **headers).status

    own = f"127.0.0.1:{tab.port}"
    assert status(Origin=f"http://{own}") == status(Host=f"localhost:{tab.port}") == 200
    for host in (f"board.example:{tab.port}", "127.0.0.1", f"{own}.example", ""):
        assert status(Host=host) == 403
    for origin in ("null", "http://board.example", f"https://{own}", f"http://{own}1", ""):
        assert status(Origin=origin) == 403


def test_the_browsers_ticket_is_good_once(tab):
    target = f"/?ticket={tab.keys.ticket}"
    first = tab.send("GET", target)
    assert (first.status, first.getheader("location")) == (303, f"/?{tab.query}")
    assert tab.send("GET", target).status == tab.send("GET", "/?ticket=").status == 403


def test_the_page_may_run_only_its_own_script_and_be_in_no_frame(tab):
    policy = tab.send("GET", f"/?{tab.query}").getheader("content-security-policy")
    rules = dict(rule.strip().split(" ", 1) for rule in policy.split(";"))
    assert rules["default-src"] == rules["frame-ancestors"] == "'none'"
    assert rules["script-src"].startswith("'sha256-")
    assert rules["connect-src"] == "'self'"


def test_an_upload_has_the_limit_of_a_file(tab):
    target = f"/upload?{tab.query}&name=big.csv"
    declared = tab.send("POST", target, Content_Length=str(MAX_FILE_BYTES + 1))
    chunked = tab.send("POST", target, iter([b"x" * MAX_FILE_BYTES, b"x"]))
    for response in (declared, chunked):
        assert response.status == 413
        assert b"big.csv: is larger than the limit of 50 MB" in response.content
    assert len(list(Path("board/saved/files").iterdir())) == 2


@pytest.mark.parametrize(
    "name", ["../../out.csv", "..\\out.csv", "a\x1b[2J.csv", "x." + "y" * 300, ""]
)
def test_a_files_name_is_never_a_path(tab, name):
    before = set(Path().rglob("*"))
    source = tab.upload(name, "product,amount\nA,10\n")
    tab.act("UseOrders", source=source)
    assert source["name"].isprintable()
    assert not {"/", "\\"} & set(source["name"])
    assert {path.parent.as_posix() for path in set(Path().rglob("*")) - before} <= {
        "board/saved/files",
        "board/saved/steps",
    }


@pytest.mark.parametrize(
    "action",
    [
        {"do": "Nothing"},
        {"do": "Remove", "row": -1},
        {"do": "Remove", "row": "0"},
        {"do": "Move", "row": 0, "mixer": "M9"},
        {"do": "Move", "row": 0, "mixer": "M2", "before": 1},
        {"do": "Wait", "row": 0, "typed": "soon"},
        {"do": "Add", "recipe": "c"},
        {"do": "Add", "recipe": "a", "count": 10**9},
        {"do": "Reorder", "priorities": [1]},
        {"do": "AddOrder", "fields": {"product": "A", "amount": "-1"}},
        {"do": "ChangeOrder", "position": 1},
        {"do": "MarkDown", "fields": {"mixers": "M1", "from": "60", "to": "30"}},
        {"do": "MarkDown", "fields": {"to": "30"}},
        {"do": "Withdraw", "position": 0},
        {"do": "Follow", "now": None, "reports": []},
        {"do": "Follow", "now": "30", "reports": [{"batch": "B1", "start": "x"}]},
        {"do": "ReadAgain", "role": "orders"},
        {"do": "UseOrders", "source": {"name": "x.csv", "digest": "../../plant"}},
        {"do": "UseOrders", "source": {"name": "x.csv", "digest": "0" * 32}},
    ],
    ids=lambda action: action["do"],
)
def test_a_bad_request_gets_a_message_and_changes_nothing(tab, action):
    with pytest.raises(RefusedError) as refused:
        tab.post("act", action=action)
    assert refused.value.status == 400
    assert "saved" not in str(refused.value)
    assert tab.refresh()["revision"] == 0


def test_only_the_last_releases_files_can_be_fetched(tab):
    folder = tab.release()
    response = tab.send("GET", f"/released?{tab.query}&name=schedule.csv")
    assert response.content == (folder / "schedule.csv").read_bytes()
    with pytest.raises(RefusedError, match="no such file"):
        tab.ask("released", name="../saved/board.json")
