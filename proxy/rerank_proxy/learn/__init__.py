"""Learns a site's profile from a person using the site.

`study` guesses from recorded requests and sends nothing. A person may correct its draft. `confirm` then asks
the site, with the probes of `rerank sites check`, and writes down only what held. A guess can therefore be
bold: a wrong one costs a request, never a false proof. No module here knows any site by name.
"""

from rerank_proxy.learn.confirm import MOST_REQUESTS, Learnt, confirm
from rerank_proxy.learn.draft import Draft, DraftRow, Examples
from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.saving.files import (
    Saved,
    files_to_save,
    free_name,
    name_for,
    remove_site,
    require_site_name,
    save_profile,
    site_named,
)
from rerank_proxy.learn.saving.widening import may_take_in, take_in, widened
from rerank_proxy.learn.saving.writing import write_untested
from rerank_proxy.learn.study import limits_for, study
from rerank_proxy.learn.visiting import learn_from_addresses, take_in_address

__all__ = [
    "MOST_REQUESTS",
    "Draft",
    "DraftRow",
    "Examples",
    "Learnt",
    "NotLearnt",
    "Saved",
    "confirm",
    "files_to_save",
    "free_name",
    "learn_from_addresses",
    "limits_for",
    "may_take_in",
    "name_for",
    "remove_site",
    "require_site_name",
    "save_profile",
    "site_named",
    "study",
    "take_in",
    "take_in_address",
    "widened",
    "write_untested",
]
