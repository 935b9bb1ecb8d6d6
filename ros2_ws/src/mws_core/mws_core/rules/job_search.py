"""Which jobs a search in words finds. The queue's database and the page's list of open jobs both use this.

A job is found if each of the search's `terms_of` is a part of the job's `words_of`. Letter case and accents do not
count, and dashes, underscores, commas and quotation marks are spaces. A number is matched whole, and together with the
word before it.

Example. "Office 1" finds a job for office_1, but neither one for office_12 nor the job coffee-1 for office_2.
"""

import re
import unicodedata

from mws_core.protocol import JobStatus

_PLAIN_LETTERS = str.maketrans("øłđħ\u0131\u2018\u2019", "oldhi''")
"""Unicode does not split these into a letter and an accent. The last two are the apostrophes that a phone types."""
_WORD = re.compile(r'\d+|[^\d\s_,;"\u201c-\u201e\u2013\u2014-]+')


def words_of(status: JobStatus) -> str:
    """The text in which the job with this `status` is searched for, with a line for each of its facts."""
    job = status.job
    items = [step.item for step in job.steps.values()]
    places = [status.place, *(step.location for step in job.fetch), *(step.location for step in job.deliver)]
    people = status.owner, status.recipient, status.robot or job.robot
    names = job.id, status.retry_of, status.product or "custom job"
    facts = dict.fromkeys((*names, *items, *places, *people, status.note, job.document, status.reason))
    return "\n".join(f" {_folded(fact)} " for fact in facts if fact)


def terms_of(search: str) -> list[str]:
    """The texts that a job's `words_of` must all hold for `search` to find it."""
    phrases = re.findall(r"\S+(?: \d+)*", _folded(search))
    return [re.sub(r"^(?=\d)|(?<=\d)$", " ", phrase) for phrase in phrases]


def is_found(status: JobStatus, terms: list[str]) -> bool:
    """Whether the job with this `status` is found by a search's `terms`."""
    words = words_of(status)
    return all(term in words for term in terms)


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(unaccented))
