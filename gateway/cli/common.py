"""What the commands share: options, and one line for each failure."""

import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click

from core.errors import CatalogError
from core.storage.engines import StorageError
from dialects.kit import registry
from gateway.config import DEFAULT_FILE, Config, ConfigError, load_config

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


class Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (CatalogError, ConfigError, StorageError) as error:
            raise click.ClickException(_explanation(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise click.ClickException(
                f"{error.filename or 'I/O'}: {error.strerror or error}"
            ) from None


class _Option(click.Option):
    def resolve_envvar_value(self, ctx: click.Context) -> str | None:
        """Kubernetes sets VARIANT_GATEWAY_PORT=tcp://... beside a service of that name."""
        value = super().resolve_envvar_value(ctx)
        return None if self.name == "port" and value and "://" in value else value


def option(*names: str, **details: Any) -> Callable[[F], F]:
    """Every option can also come from a VARIANT_GATEWAY_* variable."""
    variable = names[0].partition("/")[0].removeprefix("--").replace("-", "_").upper()
    return click.option(*names, envvar=f"VARIANT_GATEWAY_{variable}", cls=_Option, **details)


def options(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


FORMATS = click.Choice(sorted(registry.formats()))
DIALECTS = click.Choice(sorted(registry.dialects()))
FOLLOW = click.Choice(["docs", "live"])

config_option = option(
    "--config",
    type=click.Path(path_type=Path),
    help=f"A TOML file. [default: ./{DEFAULT_FILE}, if it exists]",
)
database_option = option("--database", metavar="URL", help="sqlite:///PATH or postgresql://...")
timeout_option = option(
    "--timeout",
    type=click.FloatRange(0, 3600, min_open=True),
    default=30.0,
    help="Seconds to wait for each reply. [default: 30]",
)


def access_options(required: bool) -> Callable[[F], F]:
    return options(
        option(
            "--url", required=required, help="The API's address, up to where resource paths begin."
        ),
        click.option(
            "--key",
            required=required,
            envvar=["VARIANT_GATEWAY_SHOP_KEY", "VARIANT_GATEWAY_KEY"],
            help="Better set as VARIANT_GATEWAY_SHOP_KEY than typed here.",
        ),
        timeout_option,
    )


remote_options: Callable[[Any], Any] = access_options(required=True)


def configured(file: Path | None, **given: Any) -> Config:
    default = DEFAULT_FILE if DEFAULT_FILE.exists() else None
    return load_config(file or default).overridden(**given)


def printable(text: str) -> str:
    """Text from files and platforms must neither move the terminal's cursor nor start a line."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    )


def _explanation(error: Exception) -> str:
    """On one line, or on one for each of its problems."""
    messages = [problem.worded() for problem in getattr(error, "problems", ())]
    if messages and str(error).endswith(listed := "\n".join(messages)):
        return printable(str(error).removesuffix(listed)) + "\n".join(map(printable, messages))
    return printable(str(error))


def say(message: str) -> None:
    click.echo(printable(message), err=True)


def with_progress(items: Iterable[T], label: str) -> Iterator[T]:
    hidden = not sys.stderr.isatty()
    with click.progressbar(
        items, label=label, show_pos=True, file=sys.stderr, hidden=hidden
    ) as bar:
        yield from bar
