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

    cli(prog_name="variant-gateway")


if __name__ == "__main__":
    main()
