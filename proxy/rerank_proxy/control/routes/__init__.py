"""The extension's API. docs/reference/control-api.md lists every route."""
