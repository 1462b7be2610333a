"""Everything between `rerank_core` and a person: sites, the proxy, the control API and the commands."""
