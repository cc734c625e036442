import signal
import sys
from importlib.util import find_spec
from pathlib import Path


def main() -> None:
    home = Path(__file__).parent.parent
    found = (find_spec(package) for package in ("core", "dialects", "gateway"))
    if any(
        not spec or not spec.origin or Path(spec.origin).parent.parent != home for spec in found
    ):
        sys.path.insert(0, str(home))

    from gateway.cli import cli
    from gateway.server import relax_collector

    relax_collector()
    try:
        cli(prog_name="variant-gateway")
    finally:
        # The exit status is settled, and says whether anything was written.
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.SIG_IGN)


if __name__ == "__main__":
    main()
