"""Commands that a reader can paste into a shell."""

import shlex

from gateway.serving.mount import Mount

_MASK = "•" * 8


def curl_line(
    mount: Mount, url: str, path: str, admin_key: str | None, masked: bool = False
) -> str:
    """A mount's own keys are never shown: the line then takes one from $KEY."""
    shared = admin_key if admin_key in mount.config.keys else None
    shared = _MASK if shared and masked else shared
    header = mount.dialect.key_headers[0]
    is_basic, key = header.scheme == "Basic", shared or "$KEY"
    told = f"key:{key}" if is_basic else header.described(key)
    access = f"{'-u' if is_basic else '-H'} " + (shlex.quote(told) if shared else f'"{told}"')
    base = url + mount.dialect.base_path(mount.config.options)
    return f"curl {access} {shlex.quote(base + path)}"
