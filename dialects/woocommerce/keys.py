"""A consumer key and its secret: by Basic, in the query, or as an OAuth 1.0a signature."""

import hmac
import re
import secrets
import time
from base64 import b64encode
from collections import Counter, OrderedDict
from collections.abc import Iterable, Sequence
from urllib.parse import parse_qsl, quote, urlencode

import httpx

from dialects.kit import KeyHeader, NoKey, Request, Unauthorized, presented_key
from dialects.woocommerce.errors import Coded

BASIC = KeyHeader("Authorization", "Basic")

Query = list[tuple[str, str]]

_DIGESTS = {"HMAC-SHA1": "sha1", "HMAC-SHA256": "sha256"}
_OAUTH = ("consumer_key", "timestamp", "nonce", "signature", "signature_method")
_LONGEST_SKEW = 900
_MOST_NONCES = 100_000
_DENIED = {
    "list": ("view", "you cannot list resources"),
    "GET": ("view", "you cannot view this resource"),
    "create": ("create", "you are not allowed to create resources"),
    "DELETE": ("delete", "you are not allowed to delete this resource"),
    "batch": ("batch", "you are not allowed to batch manipulate this resource"),
}
_nonces: OrderedDict[tuple[str, str], None] = OrderedDict()
"""The latest that this process has seen."""


def presented(request: Request, keys: Sequence[str]) -> str:
    """Any consumer key goes with the mount's key as its secret."""
    query = take_credentials(request)
    given = dict(query)
    if given.get("consumer_key") and given.get("consumer_secret"):
        return given["consumer_secret"]
    if any(name.startswith("oauth_") for name in given):
        return _signer(request, query, keys)
    try:
        return presented_key([BASIC], request.headers)
    except NoKey:
        raise _denial(request) from None


def take_credentials(request: Request) -> Query:
    """Gives the whole query. The request keeps no credentials for a link or a journal to show."""
    query = parse_qsl(request.query_string, keep_blank_values=True)
    if len(rest := [each for each in query if not _is_credential(each[0])]) < len(query):
        request.query_string = urlencode(rest)
    return query


def signed(request: httpx.Request, key: str) -> httpx.Request:
    """Over http, WooCommerce takes only a signature."""
    if request.url.scheme == "https":
        return request
    consumer, secret = parts_of(key)
    query = [each for each in request.url.params.multi_items() if not _is_credential(each[0])]
    query += [
        ("oauth_consumer_key", consumer),
        ("oauth_timestamp", str(int(time.time()))),
        ("oauth_nonce", secrets.token_hex(16)),
        ("oauth_signature_method", "HMAC-SHA256"),
    ]
    address = str(request.url.copy_with(query=None))
    query.append(("oauth_signature", _signature(request.method, address, query, secret, "sha256")))
    request.url = request.url.copy_with(query=urlencode(query, quote_via=quote).encode())
    request.headers.pop(BASIC.name, None)
    return request


def parts_of(key: str) -> tuple[str, str]:
    """A stand-in's key may come without a consumer key."""
    consumer, colon, secret = key.partition(":")
    return (consumer, secret) if colon else ("key", key)


def _is_credential(name: str) -> bool:
    return name.startswith(("oauth_", "consumer_"))


def _signer(request: Request, query: Query, keys: Sequence[str]) -> str:
    given = {name: dict(query).get(f"oauth_{name}", "") for name in _OAUTH}
    if absent := [f"oauth_{name}" for name, value in given.items() if not value]:
        raise Unauthorized(f"Missing OAuth parameter{'s' * (len(absent) > 1)} {', '.join(absent)}")
    if not (digest := _DIGESTS.get(given["signature_method"].upper())):
        raise Unauthorized("Invalid signature - signature method is invalid.")
    # The official clients send each parameter twice, and sign it once.
    once = [each for each in dict.fromkeys(query) if each[0] != "oauth_signature"]
    address, signature = request.base + quote(request.path), given["signature"].replace(" ", "+")
    signers = [
        key
        for key in keys
        for form in (once, [*_numbered(once)])
        if hmac.compare_digest(
            _signature(request.method, address, form, key, digest).encode(), signature.encode()
        )
    ]
    if not signers:
        raise Unauthorized("Invalid signature - provided signature does not match.")
    if (
        not re.fullmatch("[0-9]{1,12}", at := given["timestamp"])
        or abs(time.time() - int(at)) > _LONGEST_SKEW
    ):
        raise Unauthorized("Invalid timestamp.")
    if (nonce := (given["consumer_key"][:100], given["nonce"][:200])) in _nonces:
        raise Unauthorized("Invalid nonce - nonce has already been used.")
    _nonces[nonce] = None
    if len(_nonces) > _MOST_NONCES:
        _nonces.popitem(last=False)
    return signers[0]


def _numbered(query: Query) -> Iterable[tuple[str, str]]:
    """As PHP reads a list: "include[]" becomes "include[0]", and so on."""
    seen: Counter[str] = Counter()
    for name, value in query:
        yield (f"{name[:-1]}{seen[name]}]" if name.endswith("[]") else name), value
        seen[name] += 1


def _signature(method: str, address: str, query: Query, secret: str, digest: str) -> str:
    ordered = sorted(query, key=lambda each: each[0].partition("[")[0])
    parts = (method, address, urlencode(ordered, quote_via=quote))
    text = "&".join(quote(part, safe="") for part in parts)
    return b64encode(hmac.digest(f"{secret}&".encode(), text.encode(), digest)).decode()


def _denial(request: Request) -> Coded:
    last = request.path.rstrip("/").rpartition("/")[2]
    action = "batch" if last == "batch" else request.method
    if not last.isdecimal():
        action = {"GET": "list", "POST": "create"}.get(action, action)
    verb, reason = _DENIED.get(action, ("edit", "you are not allowed to edit this resource"))
    return Coded(f"woocommerce_rest_cannot_{verb}", f"Sorry, {reason}.", 401)
