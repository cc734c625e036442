"""One catalog of product variants, spoken in six commerce platforms' own APIs."""

import gateway.clash  # noqa: F401 - it raises before the imports below can fail obscurely

# isort: split
from core.errors import CatalogError
from core.storage.engines import StorageError
from dialects.kit.files.losses import Loss
from gateway.app import create_app
from gateway.config import ConfigError
from gateway.translation import Translation, translate

__all__ = [
    "CatalogError",
    "ConfigError",
    "Loss",
    "StorageError",
    "Translation",
    "create_app",
    "translate",
]
