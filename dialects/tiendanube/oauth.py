"""Installing the mount's app. A code is signed and not stored, so asking for one writes nothing."""

import hmac
import secrets
import time
from contextlib import suppress
from hashlib import sha256
from typing import Any
from urllib.parse import parse_qsl, urlencode

from core.errors import Invalid, NotFound
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from core.transaction import Transaction
from dialects.kit import Call, Reply, Wire
from dialects.tiendanube.store import Options, store_id

CODE_SECONDS = 300
SCOPES = "write_products,write_locations"

_TOKENS = Shelf("_tiendanube.tokens", str)
"""The hash of each mount's token, a colon, and that of the app that it was issued to.

A new token ends the old one, and so does a change of the app's id or secret.
"""
_USED_CODES = Shelf("_tiendanube.used codes", int)
_NO_STORE = [("Cache-Control", "no-store")]


class Authorizing(Wire):
    state: str | None = None


class TokenRequest(Wire):
    client_id: str = ""
    client_secret: str = ""
    grant_type: str = "authorization_code"
    code: str = ""


async def is_token(key: str, catalog: Reader, mount: str, options: Options) -> bool:
    stored = await catalog.from_shelf(_TOKENS, mount) or ""
    return hmac.compare_digest(stored, _bound(_hashed(key), options))


async def bind_token(catalog: Transaction, mount: str, options: Options) -> None:
    """A token that was stored without its app belongs to the one that the mount has now."""
    if (stored := await catalog.from_shelf(_TOKENS, mount)) and ":" not in stored:
        catalog.shelve(_TOKENS, mount, _bound(stored, options))


async def authorize(call: Call) -> Reply:
    """Without a `redirect_url`, the code is the reply."""
    options, state = call.scope.options, call.query(Authorizing).state
    if call.params["app_id"] != str(options.client_id):
        raise NotFound("app")
    unsigned = f"{int(time.time()) + CODE_SECONDS}.{secrets.token_hex(8)}"
    granted = {"code": f"{unsigned}.{_signature(call, unsigned)}"} | (
        {"state": state} if state else {}
    )
    if not options.redirect_url:
        return Reply(200, call.dialect.encode(granted), tuple(_NO_STORE))
    location = (
        f"{options.redirect_url}{'&' if '?' in options.redirect_url else '?'}{urlencode(granted)}"
    )
    return call.reply(None, [("Location", location), *_NO_STORE])


async def exchange_code(call: Call) -> Reply:
    """The vendor's own clients look for a refusal in a reply of 200."""
    sent, options, catalog = (
        call.decode(TokenRequest, _fields(call)),
        call.scope.options,
        call.transaction,
    )
    is_app = hmac.compare_digest(_hashed(sent.client_secret), _hashed(options.client_secret))
    if not is_app or sent.client_id != str(options.client_id):
        return _refusal(call, "invalid_client", "The client credentials are invalid")
    if sent.grant_type != "authorization_code":
        return _refusal(call, "unsupported_grant_type", "Only authorization_code is supported")
    unsigned, _, signature = sent.code.rpartition(".")
    used = await catalog.shelved(_USED_CODES)
    is_ours = hmac.compare_digest(signature.encode(), _signature(call, unsigned).encode())
    if not is_ours or unsigned in used or (expiry := int(unsigned.partition(".")[0])) < time.time():
        return _refusal(call, "invalid_grant", "The code is unknown, used or expired")
    for code in (code for code, until in used.items() if until < time.time()):
        catalog.unshelve(_USED_CODES, code)
    catalog.shelve(_USED_CODES, unsigned, expiry)
    catalog.shelve(
        _TOKENS, call.request.mount, _bound(_hashed(token := secrets.token_hex(20)), options)
    )
    granted = {"access_token": token, "token_type": "bearer", "scope": SCOPES}
    return call.reply(granted | {"user_id": store_id(call)}, _NO_STORE)


def _fields(call: Call) -> Any:
    """JSON or a form, whichever the request says that it is: the vendor's examples mix them up."""
    with suppress(Invalid):
        return call.json()
    return dict(parse_qsl(call.request.body.decode(errors="replace")))


def _refusal(call: Call, error: str, description: str) -> Reply:
    return call.reply({"error": error, "error_description": description}, _NO_STORE)


def _signature(call: Call, unsigned: str) -> str:
    message = f"code\0{call.request.mount}\0{call.scope.options.client_id}\0{unsigned}".encode()
    return hmac.new(call.scope.options.client_secret.encode(), message, sha256).hexdigest()[:32]


def _bound(token_hash: str, options: Options) -> str:
    return f"{token_hash}:{_hashed(f'{token_hash} {options.client_id} {options.client_secret}')}"


def _hashed(secret: str) -> str:
    return sha256(secret.encode()).hexdigest()
