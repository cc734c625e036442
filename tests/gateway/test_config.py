"""gateway.toml, keys, and what can go wrong at the start."""

import socket
import sqlite3
import stat
import subprocess

import httpx
import pytest

from gateway import ConfigError, create_app
from gateway.config import load_config, mounts_of
from gateway.laws.harness import KEY
from tests.support import DIALECTS, paths, shirt
from variant_gateway.process import GatewayProcess

MOUNT = '[[mount]]\nprefix = "/shop"\ndialect = "spiffy"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("port = ", "not valid TOML"),
        ("prot = 1", "unknown field prot"),
        ("port = 70000", "port"),
        (MOUNT.replace("spiffy", "spify"), "unknown dialect 'spify'; choose from"),
        (MOUNT + MOUNT, "two mounts have the prefix /shop"),
        (MOUNT.replace("/shop", "shop"), "must be a path"),
        (MOUNT.replace("/shop", "/_gateway/x"), "outside /_gateway"),
        (MOUNT + "store_id = 1", "mount 1: Object contains unknown field store_id"),
        (MOUNT + 'keys = [""]', "not empty"),
        (MOUNT + "keys = []", "no key at all"),
        (MOUNT + 'follow = "both"', "follow"),
        ('[catalog.default]\ncurrency = "euro"', "not an ISO 4217 code"),
        ('[catalog.other]\ncurrency = "EUR"', "no mount uses the catalog 'other'"),
    ],
)
def test_a_wrong_config_is_one_line_that_names_the_cause(cli, tmp_path, text, cause):
    (tmp_path / "gateway.toml").write_text(text)
    [line] = cli("serve", expect=1).stderr.splitlines()
    assert "gateway.toml" in line
    assert cause in line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_on_windows_is_read(tmp_path, encoding):
    file = tmp_path / "gateway.toml"
    file.write_bytes(f'key = "k"\n{MOUNT}'.replace("\n", "\r\n").encode(encoding))
    assert [mount.prefix for mount in mounts_of(load_config(file))] == ["/shop"]


def test_a_missing_config_is_named():
    with pytest.raises(ConfigError, match=r"cannot read nowhere\.toml"):
        create_app("nowhere.toml")


def test_a_port_in_use(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        [line] = cli("serve", "--port", taken.getsockname()[1], expect=1).stderr.splitlines()
    assert "already in use" in line


@pytest.mark.parametrize("key", [[], ["--key", KEY]])
def test_an_unwritable_database(cli, key):
    result = cli("serve", "--port", 0, "--database", "sqlite:///no/such/folder.db", *key, expect=1)
    [line] = result.stderr.splitlines()
    assert "no/such/folder.db" in line


def test_a_database_from_a_newer_release_is_refused_untouched(cli, tmp_path):
    file = tmp_path / "variant-gateway.db"
    newer = sqlite3.connect(file)
    newer.executescript("CREATE TABLE vg_schema (version); INSERT INTO vg_schema VALUES (99)")
    newer.close()
    before = file.read_bytes()
    assert "from a newer release" in cli("serve", "--port", 0, expect=1).stderr
    assert file.read_bytes() == before


def test_the_key_is_generated_once_and_kept_from_others(tmp_path):
    database = f"sqlite:///{tmp_path}/shop.db"
    assert create_app(database=database).state.key == create_app(database=database).state.key
    assert stat.S_IMODE((tmp_path / "shop.db.key").stat().st_mode) == 0o600


def test_every_printed_curl_line_works(tmp_path):
    server = GatewayProcess(tmp_path, ["--demo"])
    try:
        lines = [line for line in server.log.read_text().splitlines() if "curl " in line]
        replies = [subprocess.check_output(f"{line} -sf", shell=True, text=True) for line in lines]
    finally:
        server.stop()
    assert len(replies) == len(DIALECTS)
    assert all("Linen shirt" in reply for reply in replies)


def test_the_demo_fills_only_an_empty_catalog(open_gateway):
    saved = open_gateway().save(shirt())
    assert open_gateway(demo=True).products() == [saved]


@pytest.mark.parametrize("name", DIALECTS)
def test_a_read_only_key_reads_and_cannot_write(open_gateway, name):
    mount = {"prefix": "/", "dialect": name, "keys": ["writer"], "read_only_keys": ["reader"]}
    gateway = open_gateway(mount=[mount])
    path, _ = paths(name, gateway.save(shirt()))

    def status(method, key):
        headers = gateway.state.mounts[0].dialect.key_headers[0].spell(key)
        return gateway.request(name, method, path, headers=headers).status_code

    assert [status("GET", "reader"), status("DELETE", "reader")] == [
        200,
        401 if name == "woocommerce" else 403,
    ]
    assert [status("GET", KEY), status("GET", "write"), status("GET", "writers")] == [401] * 3
    assert status("DELETE", "writer") in (200, 204)


@pytest.mark.parametrize(
    ("path", "sent"),
    [
        ("/spiffy/api/products.json", {"auth": ("anyone", KEY)}),
        ("/tiendanube/products", {"headers": {"Authorization": f"Bearer {KEY}"}}),
        ("/tiendanube/2025-03/7/products/", {"headers": {"Authentication": f"bearer {KEY}"}}),
    ],
)
def test_other_spellings_of_keys_and_paths(gateway, path, sent):
    assert gateway.run(gateway.http.get(path, **sent)).status_code == 200


def test_a_mount_has_its_dialects_own_settings(open_gateway):
    mount = {"prefix": "/tickets", "dialect": "pretix", "organizer": "club", "event": "gala"}
    gateway = open_gateway(mount=[mount])

    def status(event):
        url = f"/tickets/api/v1/organizers/club/events/{event}/items/"
        sent = gateway.http.get(url, headers={"Authorization": f"Token {KEY}"})
        return gateway.run(sent).status_code

    assert [status("gala"), status("sampleconf")] == [200, 403]


def test_only_health_and_openapi_are_open(serve):
    url = serve().url
    statuses = {
        path: httpx.get(url + path).status_code
        for path in ("/_gateway/health", "/spiffy/openapi.json", "/_gateway/mounts")
    }
    assert list(statuses.values()) == [200, 200, 401]


def test_the_dialects_command_lists_each_with_its_key_header(cli):
    listed = {line.split()[0]: line for line in cli("dialects").stdout.splitlines()}
    assert listed["selectwin"].endswith("selectkey: KEY")
    assert listed["core"].endswith("files only")


def test_serve_prints_a_key_only_if_it_generated_it(serve, tmp_path):
    assert KEY not in serve().log.read_text()
    own = GatewayProcess(tmp_path)
    own.stop()
    assert (tmp_path / "variant-gateway.db.key").read_text().strip() in own.log.read_text()
