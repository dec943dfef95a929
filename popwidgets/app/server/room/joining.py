"""The addresses at which students can join, and their QR codes."""

import ipaddress
import socket
from urllib.parse import urlsplit

import psutil
import segno

from ..listening import Address

_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "vethernet", "tun", "utun", "wg")


def join_addresses(listening: Address, served_at: str, opened_at: str) -> list[str]:
    """The likeliest first; none if only this computer can reach the server.

    `served_at` is the server's own idea of its address, and `opened_at` the instructor's browser's,
    which differs behind a proxy.
    """
    served, opened = urlsplit(served_at), urlsplit(opened_at)
    found = [] if Address(opened.hostname or "localhost").is_loopback else [opened_at]
    if listening.socket_file or listening.is_loopback:
        return found
    if listening.ip not in ("", "0.0.0.0", "::"):
        return list(dict.fromkeys([*found, served_at]))
    numeric = [f"http://{ip}:{served.port}{served.path}" for ip in _network_addresses()]
    # A phone seldom knows a laptop by its name.
    return list(dict.fromkeys([*(it for it in found if it != served_at), *numeric, served_at]))


def qr_code(address: str) -> str:
    """As SVG that fills its box. It is black on white in either theme, which every camera reads."""
    return segno.make_qr(address, error="m").svg_inline(omitsize=True, light="#fff", dark="#000")


def _network_addresses() -> list[str]:
    """Those of real networks before those of virtual machines and tunnels."""
    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.lower().startswith(_VIRTUAL), ipaddress.ip_address(it.address))
        for name, addresses in psutil.net_if_addrs().items()
        for it in addresses
        if name in working and it.family == socket.AF_INET
    ]
    usable = (it for it in found if not (it[1].is_loopback or it[1].is_link_local))
    return [str(ip) for _, ip in sorted(usable, key=lambda it: it[0])]
