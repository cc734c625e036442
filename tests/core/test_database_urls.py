"""Databases as operators name, link, copy and configure them."""

import asyncio
import logging
import sqlite3
from contextlib import closing

import pytest

from core.catalog import Store
from core.storage.engines import StorageError, engine_for
from core.storage.urls import postgres_url

SHEET = "Handle,Title,Variant Price\ncap,Cap,9.00\n"


@pytest.mark.parametrize(
    "password", ["se/cret", "se#cret", "se?cret", "se[cret", "se@cret", "12/se?cret"]
)
def test_an_odd_password_is_passed_on_and_never_printed(cli, password):
    url = f"postgresql://shop:{password}@127.0.0.1:9/shop"
    output = cli("export", "--to", "core", "--database", url, expect=1).output
    assert output.startswith("Error: cannot use postgresql://127.0.0.1:9/shop: ")
    assert "cret" not in output
    assert (
        "cret"
        not in cli("export", "--to", "core", "--database", url.partition("@")[0], expect=1).output
    )


def test_an_at_sign_in_the_query_is_no_password():
    url = postgres_url("db.test:5432/shop?user=a@b&password=c@d&connect_timeout=9")
    assert url == (
        "postgresql://db.test:5432/shop?user=a%40b&password=c%40d",
        "postgresql://db.test:5432/shop",
        9,
    )


def test_options_of_libpq_do_not_stop_the_start(cli, new_database, caplog):
    url = new_database("postgresql")
    url += (
        f"{'&' if '?' in url else '?'}connect_timeout=3&channel_binding=require&keepalives_idle=9"
    )
    cli("import", "-", "--database", url, input=SHEET)
    assert "channel_binding=require is not enforced" in caplog.text


def test_postgresql_is_left_without_an_open_transaction(cli, new_database, caplog):
    url = new_database("postgresql")
    with caplog.at_level(logging.WARNING):
        cli("import", "-", "--database", url, input=SHEET)
        assert "cap" in cli("export", "--to", "core", "--database", url).stdout
    assert caplog.text == ""


def test_a_lock_outlasts_the_time_out_for_idle_transactions(new_database):
    url = new_database("postgresql")
    url += f"{'&' if '?' in url else '?'}idle_in_transaction_session_timeout=50"

    async def held():
        first, second = Store(url).lock("sync"), Store(url).lock("sync")
        outcomes = [await first.hold()]
        await asyncio.sleep(0.2)
        outcomes += [await second.hold(), await first.hold()]
        await first.release()
        outcomes.append(await second.hold())
        await second.release()
        return outcomes

    assert asyncio.run(held()) == [True, False, True, True]


def test_the_options_of_an_sqlite_url_are_no_part_of_its_name(cli, tmp_path):
    cli("import", "-", "--database", "sqlite:///u.db?timeout=30", input=SHEET)
    assert [file.name for file in tmp_path.glob("u.db*")] == ["u.db"]
    with pytest.raises(StorageError, match="not mode"):
        engine_for("sqlite:///u.db?mode=ro")


def test_a_file_that_was_created_under_such_a_name_still_opens(cli, tmp_path):
    cli("import", "-", "--database", "sqlite:///u.db", input=SHEET)
    (tmp_path / "u.db").rename(tmp_path / "u.db?timeout=30")
    assert "cap" in cli("export", "--to", "core", "--database", "sqlite:///u.db?timeout=30").stdout


def test_a_link_to_a_database_shares_its_locks(tmp_path):
    (tmp_path / "real.db").touch()
    (tmp_path / "link.db").symlink_to("real.db")

    async def held():
        locks = [Store(f"sqlite:///{tmp_path}/{name}.db").lock("sync") for name in ("real", "link")]
        return [await lock.hold() for lock in locks]

    assert asyncio.run(held()) == [True, False]


def test_a_vacuumed_copy_gets_its_write_ahead_log_back(cli):
    cli("import", "-", "--database", "sqlite:///a.db", input=SHEET)
    with closing(sqlite3.connect("a.db")) as original:
        original.execute("VACUUM INTO 'b.db'")
    cli("import", "-", "--database", "sqlite:///b.db", input=SHEET)
    with closing(sqlite3.connect("b.db")) as copy:
        assert copy.execute("PRAGMA journal_mode").fetchall() == [("wal",)]
