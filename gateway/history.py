"""An entry of the change log in words."""

from core.changes import Change
from gateway.differences import fact_name, shown

_TOLD_AS_FACTS = ("prices", "stock", "levels", "uncounted", "active")


def told(change: Change) -> str:
    """For example, "stock 5 -> 4"."""
    what: list[str] = [] if change.action == "updated" else [change.action]
    for fact, (old, new) in change.facts.items():
        if change.action == "updated":
            what.append(f"{fact_name(fact)} {shown(fact, old)} -> {shown(fact, new)}")
        elif fact != "active":
            what.append(f"{fact_name(fact)} {shown(fact, new if old is None else old)}")
    what += [field for field in change.fields if field not in _TOLD_AS_FACTS]
    return ", ".join(what) or "updated"
