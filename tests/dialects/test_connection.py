"""The HTTP client, against its environment and against servers that misbehave."""

import socket
import threading
import time
from contextlib import closing, suppress

import httpx
import pytest

from core.errors import Invalid, Unavailable
from dialects.kit.calling import connection
from dialects.kit.calling.remote import Remote, Uncertain
from dialects.kit.registry import dialect_named
from tests.support import until


def remote(url="http://127.0.0.1:9", dialect="tiendanube", answer=None, **more):
    made = Remote(
        dialect_named(dialect), url, "key", transport=answer and httpx.MockTransport(answer), **more
    )
    made.waits = []
    made.sleep = made.waits.append
    return made


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in ("all", "http", "https", "no"):
        for spelled in (f"{name}_proxy", f"{name.upper()}_PROXY"):
            monkeypatch.delenv(spelled, raising=False)


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


def test_a_socks_proxy_is_used(monkeypatch, listener):
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{listener.getsockname()[1]}")
    greetings = []
    threading.Thread(
        target=lambda: greetings.append(listener.accept()[0].recv(1)), daemon=True
    ).start()
    with pytest.raises(Unavailable):
        remote(timeout=1).send("POST", "/products")
    until(lambda: greetings)
    assert greetings == [b"\x05"]


@pytest.mark.parametrize("bypassed", ["::1/128,127.0.0.0/8", "127.0.0.1", "*"])
def test_no_proxy_may_name_networks(monkeypatch, bypassed):
    monkeypatch.setenv("ALL_PROXY", "gopher://127.0.0.1:9")
    with pytest.raises(Invalid, match="ALL_PROXY must be"):
        remote()
    monkeypatch.setenv("NO_PROXY", bypassed)
    remote().close()


def test_a_missing_certificate_file_is_named(monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "/nowhere.pem")
    with pytest.raises(Invalid, match=r"SSL_CERT_FILE: cannot use /nowhere\.pem"):
        connection.tls_context.__wrapped__()


def test_a_proxy_that_refuses_has_sent_nothing():
    def refuse(request):
        raise httpx.ProxyError("407")

    with pytest.raises(Unavailable) as raised:
        remote(answer=refuse).send("POST", "/products")
    assert not isinstance(raised.value, Uncertain)


def test_a_reply_that_trickles_is_cut_off(listener):
    def trickle():
        with listener.accept()[0] as peer, suppress(OSError):
            peer.sendall(b"HTTP/1.1 200 OK\r\nX-Slow: ")
            for _ in range(200):
                time.sleep(0.05)
                peer.sendall(b"z")

    threading.Thread(target=trickle, daemon=True).start()
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    with (
        closing(remote(url, timeout=0.3)) as slow,
        pytest.raises(Uncertain, match=r"within 0\.3 s"),
    ):
        slow.send("POST", "/products")


@pytest.mark.parametrize(("seconds", "wait"), [(100, 100), (-100, 1)])
def test_retry_after_as_a_date(seconds, wait):
    header = {"Retry-After": time.asctime(time.gmtime(time.time() + seconds))}
    replies = iter([httpx.Response(429, headers=header), httpx.Response(200)])
    (client := remote(answer=lambda _: next(replies))).send("GET", "/products")
    assert client.waits == [pytest.approx(wait, abs=2)]


def test_after_a_lost_reply_no_refusal_proves_anything():
    replies = iter([httpx.Response(503), *[httpx.Response(409)] * 30])
    with pytest.raises(Uncertain):
        remote(dialect="pretix", answer=lambda _: next(replies)).send("PATCH", "/quotas/1/", {})
