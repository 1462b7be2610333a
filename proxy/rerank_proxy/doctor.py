"""Looks for faults in the set-up. Each finding says what is so, and if that is bad, how to mend it."""

import datetime
import errno
import os
import socket
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import metadata
from typing import Literal, NamedTuple

from rerank_core.formula import FormulaError
from rerank_core.index.store import check_store
from rerank_proxy.autostart import login_item
from rerank_proxy.browsers import find_browsers
from rerank_proxy.cache import explained
from rerank_proxy.control.access import Access, Ports
from rerank_proxy.control.system_proxy import has_system_proxy
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.rankings import parse_ranking
from rerank_proxy.settings import Settings, SettingsFile
from rerank_proxy.sites import ProfileError, Site, load_sites
from rerank_proxy.slips import slips_in
from rerank_proxy.tls import Authority, certifiable_names

NEWEST_MITMPROXY = (12, 3)
"""The newest release that Rerank was tested with. The doctor asks no server."""


class Diagnosis(NamedTuple):
    level: Literal["ok", "advice", "fault"]
    text: str
    fix: str = ""


Diagnoses = Iterator[Diagnosis]


class Doctor:
    def __init__(self, home: Home) -> None:
        self._home, self._access = home, Access(home)

    def examine(self) -> Iterator[tuple[str, Diagnosis]]:
        """Each finding with its topic. One check's failure never hides another's findings."""
        checks: dict[str, Callable[[], Diagnoses]] = {
            "Settings": self._check_settings,
            "Ports": self._check_ports,
            "Certificate": self._check_certificate,
            "Browser": self._check_browser,
            "Pairing": self._check_pairing,
            "Autostart": self._check_autostart,
            "Profiles": self._check_profiles,
            "Store": self._check_store,
            "mitmproxy": self._check_mitmproxy,
        }
        for topic, check in checks.items():
            try:
                for finding in check():
                    yield topic, finding
            except UserError as error:
                yield topic, Diagnosis("fault", str(error))
            except OSError as error:
                yield topic, Diagnosis("fault", str(error), f"Make sure that {self._home.path} is yours.")

    @cached_property
    def _settings(self) -> Settings:
        try:
            return SettingsFile(self._home).current
        except UserError:
            return Settings()

    @cached_property
    def _running(self) -> Ports | None:
        return self._access.running()

    @cached_property
    def _profiles(self) -> tuple[dict[str, Site], list[ProfileError]]:
        return load_sites(self._home.sites)

    @cached_property
    def _sites_on(self) -> list[Site]:
        return [site for site in self._profiles[0].values() if self._settings.is_on(site.name, site.bundled)]

    def _check_settings(self) -> Diagnoses:
        try:
            _ = SettingsFile(self._home).current
        except UserError as error:
            yield Diagnosis("fault", str(error), "Mend the file, or move it away to start afresh.")
        else:
            yield Diagnosis("ok", f"Kept in {self._home.path}.")
        if self._home.path.exists() and not os.access(self._home.path, os.W_OK):
            yield Diagnosis("fault", "That folder is read-only.", "Allow writing, or set RERANK_HOME.")

    def _check_ports(self) -> Diagnoses:
        if ports := self._running:
            yield Diagnosis("ok", f"Rerank is running: proxy {ports.proxy}, control API {ports.control}.")
            if ports.control != self._settings.control_port:
                text = f"Port {self._settings.control_port} was taken, so a pasted code may not find Rerank."
                fix = f"Set a free control_port in {self._home.settings}, restart, and pair again."
                yield Diagnosis("advice", text, fix)
            return
        wanted = {"port": self._settings.port, "control_port": self._settings.control_port}
        refusals = {key: reason for key, port in wanted.items() if (reason := _why_unusable(port))}
        for key, reason in refusals.items():
            fix = f"Set another {key} in {self._home.settings}."
            yield Diagnosis("fault", f"Port {wanted[key]} {reason}.", fix)
        if not refusals:
            text = "{port} and {control_port} are free. Rerank is not running.".format(**wanted)
            yield Diagnosis("advice", text, "Start it with `rerank setup` or `rerank browse`.")

    def _check_certificate(self) -> Diagnoses:
        authority = Authority(self._home)
        if not authority.key_path.exists():
            yield Diagnosis("ok", "None yet. The extension needs none.")
            return
        authority.key_fingerprint()
        if sys.platform != "win32" and authority.key_path.stat().st_mode & 0o077:
            yield Diagnosis("fault", "Others can read its key.", f"Run: chmod 600 '{authority.key_path}'")
        names = certifiable_names(host for site in self._sites_on for host in site.hosts)
        authority.cover(names)
        if trusted := sorted(names & authority.confirmed()):
            yield Diagnosis("ok", f"Trusted for {', '.join(trusted)}. The extension needs none elsewhere.")
        else:
            yield Diagnosis("ok", "Not in use. The extension needs none.")

    def _check_browser(self) -> Diagnoses:
        if browsers := find_browsers():
            yield Diagnosis("ok", f"Found {', '.join(browser.name for browser in browsers)}.")
        else:
            yield Diagnosis("advice", "None was found.", "Install Chromium, Chrome, Edge or Firefox.")
        if has_system_proxy() and not self._settings.upstream_proxy:
            fix = (
                f"For `rerank browse` or the certificate, name it as upstream_proxy in {self._home.settings}."
            )
            text = "This computer uses a proxy that Rerank's own proxy does not know of."
            yield Diagnosis("advice", text, fix)

    def _check_pairing(self) -> Diagnoses:
        if moment := self._access.last_greeting():
            yield Diagnosis(
                "ok", f"The extension last called at {datetime.datetime.fromtimestamp(moment):%F %R}."
            )
        else:
            fix = "Run `rerank setup` for your everyday browser, or `rerank browse` for a separate one."
            yield Diagnosis("advice", "No browser has been paired.", fix)

    def _check_autostart(self) -> Diagnoses:
        item = login_item(self._home)
        if not item.path.exists():
            yield Diagnosis("ok", "Off. `rerank autostart on` starts Rerank when you log in.")
        elif item.is_in_place():
            yield Diagnosis("ok", "Rerank starts when you log in.")
        else:
            text = f"{item.path} was written for another home, Python or release."
            yield Diagnosis("advice", text, "Run: rerank autostart on")

    def _check_profiles(self) -> Diagnoses:
        sites, errors = self._profiles
        yield from (Diagnosis("fault", str(error)) for error in errors)
        yield from (Diagnosis("advice", slip) for slip in slips_in(self._home, self._settings, sites))
        for site in self._sites_on:
            formula = self._settings.site(site.name).formula
            try:
                if formula:
                    parse_ranking(formula, site.fields)
            except FormulaError as error:
                fix = f"Run: rerank prefer {site.name} FORMULA"
                yield Diagnosis("fault", f"The ranking for {site.name} no longer fits. {error.message}", fix)
        if self._sites_on:
            yield Diagnosis(
                "ok", f"{len(sites)} read. On: {', '.join(site.name for site in self._sites_on)}."
            )
        else:
            fix = "Search a shop and click Rerank's toolbar button, or run: rerank sites on NAME"
            yield Diagnosis("advice", f"{len(sites)} read, and none is on.", fix)

    def _check_store(self) -> Diagnoses:
        with explained():
            found = check_store(self._home.store)
        if found.faults:
            fix = "`rerank cache clear --all` starts afresh, and keeps your settings."
            yield Diagnosis("fault", f"Damage in {found.faults[0]}.", fix)
        else:
            yield Diagnosis("ok", f"Sound, with {found.rows:,} rows.")

    def _check_mitmproxy(self) -> Diagnoses:
        version = metadata.version("mitmproxy")
        if tuple(map(int, version.split(".")[:2])) >= NEWEST_MITMPROXY:
            yield Diagnosis("ok", f"Version {version}.")
            return
        needs_python = sys.version_info < (3, 12)
        upgrade = 'Run: pip install -U "mitmproxy=={}.{}.*"'.format(*NEWEST_MITMPROXY)
        yield Diagnosis(
            "advice",
            f"Version {version} is outdated, and only the newest gets security fixes.",
            "Install Rerank under Python 3.12 or later." if needs_python else upgrade,
        )


def _why_unusable(port: int) -> str | None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        return "is used by another program" if error.errno == errno.EADDRINUSE else "may not be opened"
    return None
