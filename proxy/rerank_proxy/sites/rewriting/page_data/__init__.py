"""What a page's scripts know about its rows: found, stored with each row, and written in the new order.

It is sought in JSON scripts, in literals within inline scripts, in attributes, and beside the rows of a JSON
answer. Only plain data travels, and never code. A script that the page's Content-Security-Policy allows by
its hash is not changed. Data for statistics travels too, but no control is taken to depend on it.
"""
