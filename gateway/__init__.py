"""One catalog of product variants, spoken in five commerce platforms' own APIs."""

from core.errors import CatalogError
from core.storage.engines import StorageError
from dialects.format import Loss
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
