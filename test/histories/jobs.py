"""Random jobs, each with its stops among the given `places`."""

from mws_core import Job

TOMORROW = 86_400
"""A release that no history reaches."""


def intricate_job(rng, job_id, places):
    """Up to two steps of each kind, with `needs` between them, a release, a deadline and a priority."""

    def stop(**more):
        return {"location": rng.choice(places), "duration": rng.randint(0, 3), **more}

    def some_of(items):
        return {"needs": rng.sample(items, rng.randint(0, len(items)))} if rng.random() < 0.3 else {}

    items = [f"part{n}" for n in range(rng.randint(0, 2))]
    fetch = [stop(item=item) for item in items]
    process = []
    for n in range(rng.randint(0, 2)):
        machine = rng.choice(["oven", "oven", "mixer"])
        process.append({"item": f"made{n}", "machine": machine, "duration": rng.randint(0, 9), **some_of(items)})
        items = [*items, f"made{n}"]
    return Job(
        id=job_id,
        fetch=fetch,
        process=process,
        deliver=[stop(**some_of(items)) for _ in range(rng.choice([1, 1, 2]))],
        release=rng.choices([0, 10, 60, TOMORROW], [12, 3, 1, 2])[0],
        deadline=rng.choice([None, None, 30]),
        priority=rng.choice([1, 1, 1, 5]),
    )


def parcel(rng, job_id, places):
    """Mostly driving. Some use the oven, a few of those for long."""
    duration = 100 if rng.random() < 0.1 else rng.randint(1, 15)
    process = [{"machine": "oven", "duration": duration}] if rng.random() < 0.3 else []
    return _simple_job(rng, job_id, places, process)


def meal(rng, job_id, places):
    """Mostly heated, and then perhaps perishable. Some may not be handed over early."""
    heat = {"machine": "oven", "duration": rng.randint(3, 20), "fresh_for": rng.choice([None, 5, 30])}
    process = [heat] if rng.random() < 0.8 else []
    return _simple_job(rng, job_id, places, process, not_before=rng.choice([None, None, 50]))


def dish(rng, job_id, places):
    """It needs machines that stations have, perhaps one after another. A few end at a station."""
    process = [
        {"machine": machine, "duration": rng.randint(0, 12), "fresh_for": rng.choice([None, None, 200])}
        for machine in rng.choices(["grill", "oven", "press"], [3, 2, 1], k=rng.choice([0, 1, 1, 1, 2, 3]))
    ]
    job = _simple_job(rng, job_id, places, process)
    return job.model_copy(update={"deliver": ()}) if process and rng.random() < 0.1 else job


def _simple_job(rng, job_id, places, process, not_before=None):
    def stop(**more):
        return {"location": rng.choice(places), "duration": rng.choice([0, 1, 3, 8]), **more}

    return Job(
        id=job_id,
        fetch=[stop()] if rng.random() < 0.6 else [],
        process=process,
        deliver=[stop(not_before=not_before)],
        release=rng.choices([0, rng.uniform(0, 60), TOMORROW], [93, 5, 2])[0],
    )
