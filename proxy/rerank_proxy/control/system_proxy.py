"""Whether this computer already uses a proxy. Chromium tells an extension only "the system's setting"."""

import contextlib
import re
import subprocess
import sys
import urllib.request

# Python sees proxies that are named outright. These commands also show those chosen by a script.
_WINDOWS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Internet Settings"
_GNOME = (["gsettings", "get", "org.gnome.system.proxy", "mode"], "auto|manual")
_QUESTIONS = {
    "darwin": (["scutil", "--proxy"], r"(ProxyAutoConfig|ProxyAutoDiscovery|SOCKS)Enable : 1"),
    "win32": (["reg", "query", _WINDOWS_KEY], "AutoConfigURL"),
}


def has_system_proxy() -> bool:
    if urllib.request.getproxies().keys() & {"http", "https", "all", "socks", "auto"}:
        return True
    command, sign = _QUESTIONS.get(sys.platform, _GNOME)
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        answer = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=3)
        return re.search(sign, answer.stdout) is not None
    return False
