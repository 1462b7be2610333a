"""What the proxy costs a person who leaves it on, beside bare mitmdump: `python -m bench.overhead`."""
