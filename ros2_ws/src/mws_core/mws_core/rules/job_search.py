"""Which jobs a search in words finds. The queue's database and the page's list of open jobs both use this.

A job is found if the job's `words_of` meet each of the search's `terms_of`. Letter case and accents do not count, and
dashes, underscores, commas and quotation marks are spaces. A number is matched whole, and together with the word before
it, unless it is a whole name.

Example. "Office 1" finds a job for office_1, but neither one for office_12 nor the job coffee-1 for office_2.
"coffee 101" finds the job coffee-101, and a coffee for the room that is named 101.
"""

import re
import unicodedata

from mws_core.protocol import JobStatus

_PLAIN_LETTERS = str.maketrans("øłđħ\u0131\u2018\u2019", "oldhi''")
"""Unicode does not split these into a letter and an accent. The last two are the apostrophes that a phone types."""
_WORD = re.compile(r'\d+|[^\d\s_,;"\u201c-\u201e\u2013\u2014-]+')

Term = list[list[str]]
"""The readings of a word and the numbers after it. A job meets it if its `words_of` hold every text of one reading."""


def words_of(status: JobStatus) -> str:
    """The text in which the job with this `status` is searched for, with a line for each of its facts."""
    job = status.job
    items = [step.item for step in job.steps.values()]
    places = [status.place, *(step.location for step in job.fetch), *(step.location for step in job.deliver)]
    people = status.owner, status.recipient, status.robot or job.robot
    names = job.id, status.retry_of, status.product or "custom job"
    facts = dict.fromkeys((*names, *items, *places, *people, status.note, job.document, status.reason))
    return "".join(f" {_folded(fact)} \n" for fact in facts if fact)


def terms_of(search: str) -> list[Term]:
    """The terms that a job must all meet for `search` to find it."""
    return [_readings(phrase) for phrase in re.findall(r"\S+(?: \d+)*", _folded(search))]


def is_found(status: JobStatus, terms: list[Term]) -> bool:
    """Whether the job with this `status` is found by a search's `terms`."""
    words = words_of(status)
    return all(any(all(text in words for text in reading) for reading in term) for term in terms)


def _readings(phrase: str) -> Term:
    readings = [[_with_whole_numbers(phrase)]]
    start, _, number = phrase.rpartition(" ")
    if start:
        readings.append([_with_whole_numbers(start), f"\n {number} \n"])
    return readings


def _with_whole_numbers(phrase: str) -> str:
    return re.sub(r"^(?=\d)|(?<=\d)$", " ", phrase)


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(unaccented))
