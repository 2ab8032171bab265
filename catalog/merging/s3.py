"""The objects under one prefix of an S3 bucket."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

from pyarrow import ArrowException, fs

from foldcensus.catalog.merging.place import BLOCK_BYTES
from foldcensus.errors import CatalogError, InputError

ATTEMPTS = 3  # of each request
_CONNECT_SECONDS = 4
_SILENT_SECONDS = 10
_PORTS = {"http": 80, "https": 443}
_KEYS = {
    "access_key": "AWS_ACCESS_KEY_ID",
    "secret_key": "AWS_SECRET_ACCESS_KEY",
    "session_token": "AWS_SESSION_TOKEN",
}
_ADVICE = {
    "NO_SUCH_BUCKET": "there is no such bucket",
    "NETWORK_CONNECTION": "no answer from {server}",
    "ACCESS_DENIED|INVALID_ACCESS_KEY|SIGNATURE|Token|status 403": (
        "{server} refused access; check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and their rights"
    ),
}
_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")

log = logging.getLogger("foldcensus")


class Entry(NamedTuple):
    """An object in a listing."""

    size: int
    written: float  # in seconds, by the server's clock


def _variable(*names: str) -> str | None:
    return next(filter(None, (os.environ.get(name, "").strip() for name in names)), None)


def _proxy(scheme: str, server: str) -> dict[str, str | int] | None:
    """The proxy that the usual variables name for a server. PyArrow does not read them."""
    proxies = getproxies()
    given = proxies.get(scheme) or proxies.get("all")
    if not given or _LOOPBACK.fullmatch(server) or proxy_bypass(server):
        return None
    with suppress(ValueError):
        url = urlsplit(given if "://" in given else f"http://{given}")
        if url.scheme in _PORTS and url.hostname:
            place: dict[str, str | int] = {"scheme": url.scheme, "host": url.hostname}
            user = {"username": url.username, "password": url.password}
            place["port"] = url.port or _PORTS[url.scheme]
            return place | {key: unquote(text) for key, text in user.items() if text}
    name = scheme if scheme in proxies else "all"
    log.warning("%s_proxy is not like http://HOST:PORT, so S3 is reached without it", name)
    return None


def _settings() -> dict[str, Any]:
    """What the AWS variables say. The client finds the rest in its usual ways, such as a role."""
    settings: dict[str, Any] = {option: _variable(name) for option, name in _KEYS.items()}
    if any(settings.values()) and not (settings["access_key"] and settings["secret_key"]):
        raise InputError("set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
    settings["region"] = _variable("AWS_REGION", "AWS_DEFAULT_REGION")
    if endpoint := _variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"):
        if not re.fullmatch(r"https?://([\w.-]+|\[[0-9a-fA-F:]+\])(:\d+)?(/[\w./-]*)?", endpoint):
            raise InputError("AWS_ENDPOINT_URL must be like https://HOST:PORT, with no keys in it")
        url = urlsplit(endpoint)
        settings["scheme"] = url.scheme
        settings["endpoint_override"] = url.netloc + url.path.rstrip("/")
        settings["region"] = settings["region"] or "us-east-1"
    usual = f"s3.{settings['region'] or 'us-east-1'}.amazonaws.com"
    server = settings.get("endpoint_override", usual).partition("/")[0]
    settings["proxy_options"] = _proxy(settings.get("scheme", "https"), server)
    return settings


class Objects:
    """Names are relative to the prefix. Every failure is a `CatalogError` that holds no key."""

    def __init__(self, url: str) -> None:
        self.url, self._root = url, url.removeprefix("s3://")
        self._settings = _settings()
        with self._errors():
            self._client = fs.S3FileSystem(
                **self._settings,
                connect_timeout=_CONNECT_SECONDS,
                request_timeout=_SILENT_SECONDS,
                retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=ATTEMPTS),
            )

    @contextmanager
    def _errors(self, *passed: type[OSError]) -> Iterator[None]:
        try:
            yield
        except passed:
            raise
        except (OSError, ArrowException) as error:
            said = " ".join(str(error).split())
            for secret in filter(None, map(self._settings.get, _KEYS)):
                said = said.replace(secret, "***")
            server = self._settings.get("endpoint_override", "S3")
            if proxy := self._settings["proxy_options"]:
                server += f" through the proxy {proxy['host']}"
            advice = next((text for sign, text in _ADVICE.items() if re.search(sign, said)), None)
            cause = f"{advice.format(server=server)} ({said})" if advice else said
            raise CatalogError(f"{self.url}: {cause}") from None

    def listing(self, folder: str = "") -> dict[str, Entry]:
        """Every object in a folder, at any depth."""
        base = f"{self._root}/{folder}".rstrip("/")
        with self._errors():
            selector = fs.FileSelector(base, allow_not_found=True, recursive=True)
            found = self._client.get_file_info(selector)
        return {
            each.path.removeprefix(self._root + "/"): Entry(each.size, each.mtime_ns / 1e9)
            for each in found
            if each.is_file
        }

    def check_bucket(self) -> None:
        """Tell a missing bucket from an empty one."""
        bucket = self._root.partition("/")[0]
        with suppress(OSError):  # Keys that are good for one prefix may not ask this.
            if self._client.get_file_info(bucket).type == fs.FileType.NotFound:
                raise CatalogError(f"{self.url}: there is no bucket {bucket}")

    def read(self, name: str) -> Iterator[bytes]:
        """An object's bytes. A missing one raises `FileNotFoundError`."""
        with (
            self._errors(FileNotFoundError),
            self._client.open_input_stream(f"{self._root}/{name}", compression=None) as stream,
        ):
            while block := stream.read(BLOCK_BYTES):
                yield block

    def write(self, name: str, blocks: Iterable[bytes]) -> None:
        """Upload an object. PyArrow cannot abort that: after an error it may exist, cut short."""
        with (
            self._errors(),
            self._client.open_output_stream(f"{self._root}/{name}", compression=None) as stream,
        ):
            for count, block in enumerate(blocks, 1):
                stream.write(block)
                if count % 4 == 0:
                    stream.flush()  # Or the parts that wait to be sent would fill the memory.

    def copy(self, name: str, target: str) -> None:
        """Replace an object by another, whole or not at all."""
        with self._errors():
            self._client.copy_file(f"{self._root}/{name}", f"{self._root}/{target}")

    def delete(self, name: str) -> None:
        """Remove an object, if it is there."""
        with self._errors(), suppress(FileNotFoundError):
            self._client.delete_file(f"{self._root}/{name}")
