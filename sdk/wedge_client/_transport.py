"""The way to a service: the proxy and the certificate authorities that the environment names."""

import ipaddress
import re
import ssl
from contextlib import suppress
from urllib.request import getproxies

import httpx

from ._errors import InvalidInputError

# A proxy's loopback is not ours.
_LOOPBACK = "localhost,127.0.0.0/8,::1"


def ssl_context_for(address: httpx.URL) -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context(trust_env=address.scheme == "https")
    except OSError as error:
        raise InvalidInputError(
            f"The certificates in SSL_CERT_FILE or SSL_CERT_DIR cannot be read ({error}). Correct the variable."
        ) from None


def proxy_for(address: httpx.URL) -> httpx.Proxy | None:
    proxies = getproxies()
    scheme = address.scheme if proxies.get(address.scheme) else "all"
    exempt = f"{_LOOPBACK},{proxies.get('no', '')}".replace(",", " ").lower().split()
    if not (url := proxies.get(scheme)) or any(_covers(entry, address) for entry in exempt):
        return None
    try:
        return httpx.Proxy(re.sub("^socks://", "socks5://", url) if "://" in url else f"http://{url}")
    except (ValueError, httpx.InvalidURL):
        # The URL is not shown, since it may hold a password.
        raise InvalidInputError(
            f"{scheme.upper()}_PROXY is not the URL of an http, https or socks5 proxy. "
            f"Correct it, or add {address.host} to NO_PROXY."
        ) from None


def _covers(entry: str, address: httpx.URL) -> bool:
    """An entry of NO_PROXY is `*`, a range of addresses, or a host or domain, perhaps with a scheme and a port."""
    with suppress(ValueError):
        return ipaddress.ip_address(address.host) in ipaddress.ip_network(re.sub(r"[\[\]]", "", entry), strict=False)
    try:
        own = httpx.URL(entry if "://" in entry else f"all://{entry}")
    except httpx.InvalidURL:
        return False
    port = address.port or (443 if address.scheme == "https" else 80)
    is_within = own.host == "*" or f".{address.host}".endswith(f".{own.host.lstrip('*.')}")
    return is_within and own.scheme in ("all", address.scheme) and own.port in (None, port)
