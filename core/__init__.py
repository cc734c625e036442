"""The canonical catalog. It knows no HTTP and no platform."""
