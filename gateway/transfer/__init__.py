"""Moving whole catalogs: to and from files, and to and from a platform's API."""
