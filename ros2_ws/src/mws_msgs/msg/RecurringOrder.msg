# An order that the queue places again and again.

string id
string repeat     # such as "weekdays at 12:00", in the site's time zone
string owner
RecurringItem[] items
float64 next_utc  # Unix time of the next delivery that has not been ordered yet
