"""A reply in pages loads whole, or not at all."""

import json

import pytest

from regwacc.model.errors import RegwaccError
from regwacc.sources.downloads.fetch import Request, fetch_pages
from regwacc.sources.formats.pages import check_whole
from regwacc.sources.read import read
from support.downloads import LIMITS, TOKEN, cause, fetched, refreshed
from support.publisher import Reply

ROWS = [{"date": f"2015-08-{24 + n}", "bond_id": "A", "yield_pct": 4 + n / 4} for n in range(3)]
HEADINGS = b"date,bond_id,yield_pct\n"


def page(document, link=None):
    body = document if isinstance(document, bytes) else json.dumps(document).encode()
    return Reply(body, headers={"Link": f'<{link}>; rel="next"'} if link else None)


def line(row):
    return ",".join(map(str, row.values())).encode()


STYLES = {
    "header": lambda row, link: page([row], link),
    "header, csv": lambda row, link: page(HEADINGS + line(row), link),
    "header, csv headed once": lambda row, link: page(HEADINGS * (row is ROWS[0]) + line(row), link),
    "header of several links": lambda row, link: Reply(
        json.dumps([row]).encode(),
        headers={"Link": "</1>; rel=first" + f', <{link}>; title="on"; REL="Next last"' * bool(link)},
    ),
    "next": lambda row, link: page({"count": 3, "next": link, "previous": None, "results": [row]}),
    "odata": lambda row, link: page({"@odata.count": 3, "value": [row]} | ({"@odata.nextLink": link} if link else {})),
    "json:api": lambda row, link: page({"data": [row], "links": {"next": link}}),
    "hal": lambda row, link: page({"data": [row], "_links": {"next": {"href": link}}}),
    "relations": lambda row, link: page({"items": [row], "links": [{"rel": "next" if link else "self", "href": link}]}),
    "from page 0": lambda row, link: page(
        {"data": [row], "page": ROWS.index(row), "total_pages": 3, "meta": {"pagination": {"next_page_url": link}}}
    ),
    "columns": lambda row, link: page({key: [value] for key, value in row.items()} | {"nextLink": link}),
    "split": lambda row, link: page({"columns": list(row), "data": [list(row.values())], "next": link}),
}


@pytest.mark.parametrize("style", STYLES)
def test_every_page_is_followed_by_relative_and_absolute_links(start, style):
    server = start()
    for path, row, link in zip(("/a/1", "/a/2", "/3"), ROWS, ("2?after=x;y", f"{server.url}/3", None), strict=True):
        server.serve(path, STYLES[style](row, link))
    data = fetched(f"{server.url}/a/1")
    check_whole(data, "own")
    assert read(data, "own").tables["bond_yields"]["yield_pct"].tolist() == [4, 4.25, 4.5]
    assert server.seen[1].query == {"after": "x;y"}


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (Reply(status=500), "at page 2, HTTP 500"),
        (page({"data": ROWS[1:], "next": "/1"}), "links back to an earlier page"),
        (page({"data": ROWS[1:], "next_cursor": "abc"}), '"next_cursor" says that there is a next page'),
        (page({"data": ROWS[1:], "has_more": True}), '"has_more" says'),
        (page({"data": ROWS[1:], "next": 3}), '"next" says'),
        (page({"data": ROWS[1:], "next": "http://["}), "not an address"),
        (page({"data": ROWS[1:2]}), '"total_count" is 3, but it holds 2'),
        (page({"errors": [{"code": 7}]}), "page 2 of own is not laid out as page 1"),
        (page(b"<html>Sign in</html>"), "page 2 of own is not valid JSON"),
        (page({"data": ROWS[1:], "padding": "x" * 999_800}), "over 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_on_a_later_page_fails_the_whole(start, second, words):
    server = start()
    server.serve("/1", page({"data": ROWS[:1], "next": "/2", "total_count": 3}))
    server.serve("/2", second)
    assert words in cause(f"{server.url}/1")


@pytest.mark.parametrize("second", [b"date,5,3\n2015-08-25,4.5,4.3", b"Service unavailable", b""])
def test_text_pages_with_other_headings_are_not_joined(start, second):
    server = start()
    server.serve("/1", page(b"date,3,5\n2015-08-24,4.3,4.5", "/2"))
    server.serve("/2", second)
    assert "page 2 does not have the headings of page 1" in cause(f"{server.url}/1")


def test_a_next_page_on_another_host_port_or_scheme_is_not_asked_for(start):
    server, other = start(), start()
    for elsewhere in (other.url, server.url.replace("127.0.0.1", "localhost"), server.url.replace("http", "https")):
        server.serve("/1", page(ROWS, f"{elsewhere}/2"))
        assert "another host, port or scheme" in cause(f"{server.url}/1")
    assert server.paths == ["/1"] * 3 and not other.seen


def test_endless_pages_stop_at_the_stated_limit(start):
    server = start()
    server.serve("/1", *(page(ROWS, f"?page={n}") for n in range(2, 200)))
    assert "over 100 pages" in cause(f"{server.url}/1") and len(server.seen) == 100


def test_a_token_in_the_address_reaches_every_page_and_is_not_kept(start):
    server = start()
    for n, link in enumerate(("/1?key=s3cret%2ft0ken", "/2", None)):
        server.serve(f"/{n}", page({"data": [ROWS[n]], "next": link}))
    data, pages = fetch_pages(Request("own", server.url + "/0?key={token}", token=TOKEN), LIMITS)
    assert [seen.query for seen in server.seen] == [{"key": TOKEN}] * 3
    assert json.loads(data) == {"data": ROWS} and b"s3cret" not in b"".join(pages)


@pytest.mark.slow
def test_a_refresh_loads_no_page_until_it_can_load_them_all(start, space):
    server = start()
    server.serve("/1", page(ROWS[:2], "/2"))
    server.serve("/2", Reply(status=500), page([ROWS[2] | {"yield_pct": "soon"}]), page(ROWS[2:]))
    for words in ("at page 2, HTTP 500", "soon"):
        assert words in refreshed(space, f"{server.url}/1")[0] and not space.query("FROM bond_yields")
    assert not refreshed(space, f"{server.url}/1")
    assert space.column("SELECT yield_pct FROM bond_yields ORDER BY date") == [4, 4.25, 4.5]
    archived = space.column("SELECT sha256 FROM downloads WHERE failure IS NULL")
    assert [json.loads((space.root / "archive" / digest).read_bytes()) for digest in archived] == [ROWS[:2], ROWS[2:]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "says", [{"next": "/2"}, {"paging": {"nextPageToken": "x"}}, {"page": 1, "totalPages": 2}, {"@odata.count": 9}]
)
def test_a_saved_page_is_known_for_a_part(says, encoding):
    with pytest.raises(RegwaccError, match="saved.json is only part of a paged reply"):
        check_whole(json.dumps({"data": ROWS} | says).encode(encoding), "saved.json")


@pytest.mark.parametrize(
    "says",
    [
        {"next": None, "count": 3},
        {"next": "2015-09-04"},
        {"next_cursor": "x", "has_more": False},
        {"page": 1, "total_pages": 1, "total_count": 3},
        {"data": [row | {"next": "/coupon"} for row in ROWS]},
    ],
)
def test_a_whole_reply_is_left_as_it_came(start, says):
    server, reply = start(), page({"data": ROWS} | says)
    server.serve("/1", reply)
    check_whole(reply.body, "saved.json")
    assert fetched(f"{server.url}/1") == reply.body


def test_a_saved_page_is_refused_by_a_load_and_from_the_inbox(space):
    text = json.dumps({"results": ROWS, "next": "/2"})
    assert "only part of a paged reply" in space.load("saved.json", text, status=1).words
    space.write("inbox/saved.json", text)
    assert "only part of a paged reply" in space.refresh("2015-09-01", status=None).words
    assert not space.query("FROM bond_yields")
