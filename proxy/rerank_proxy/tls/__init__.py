"""What is decrypted, and with which certificate."""

from rerank_proxy.tls.addon import TlsAddon, mitmproxy_options
from rerank_proxy.tls.authority import Authority, certifiable_names, check_address

__all__ = ["Authority", "TlsAddon", "certifiable_names", "check_address", "mitmproxy_options"]
