"""Which addresses a delivery may go to: a key holder must not reach the gateway's own network."""

from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

from gateway.config import Config

Network = IPv4Network | IPv6Network

_LOOPBACK = ("127.0.0.0/8", "::1/128")
_WITH_IPV4_INSIDE = (ip_network("64:ff9b::/96"), ip_network("::ffff:0:0/96"))
_GLOBAL_IPV6 = ip_network("2000::/3")
_NOT_PUBLIC = (ip_network("192.0.0.0/24"), ip_network("192.88.99.0/24"), ip_network("2002::/16"))
"""What some versions of Python take to be global."""


def networks_of(config: Config) -> list[Network]:
    loopback = _LOOPBACK if config.sandbox or config.demo else ()
    return [ip_network(each) for each in (*config.webhook_networks, *loopback)]


def is_allowed(address: str, networks: Sequence[Network]) -> bool:
    ip = ip_address(address)
    if isinstance(ip, IPv6Address) and any(ip in each for each in _WITH_IPV4_INSIDE):
        ip = IPv4Address(int(ip) & 0xFFFFFFFF)
    is_unicast = ip in _GLOBAL_IPV6 if ip.version == 6 else not ip.is_multicast
    is_public = ip.is_global and is_unicast and not any(ip in each for each in _NOT_PUBLIC)
    return is_public or any(ip in network for network in networks)
