"""Our top-level packages have common names, which a user's project may have too."""

from importlib.util import find_spec
from pathlib import Path

_HOME = Path(__file__).resolve().parent.parent

for _package in ("core", "dialects"):
    _spec = find_spec(_package)
    if _spec and _spec.origin and Path(_spec.origin).resolve().parent.parent != _HOME:
        raise ImportError(
            f"variant-gateway has a top-level package named {_package!r}, and {_spec.origin} "
            "hides it, so `gateway` cannot be imported into this program. These work from any "
            "project: the `variant-gateway` command, its HTTP routes (POST /_gateway/translate "
            "does what `translate` does), and the pytest fixture `variant_gateway`.",
            name=_package,
        )
