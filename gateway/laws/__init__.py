"""The laws as a pytest suite for any dialect. Needs the `laws` extra.

class TestLaws(DialectLaws):
    dialect = "mine"
"""

from gateway.laws.suite import DialectLaws

__all__ = ["DialectLaws"]
