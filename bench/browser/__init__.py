"""What a shopper meets in Chromium, on the browser route: `python -m bench.browser`."""
