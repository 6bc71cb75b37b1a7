from itertools import count, islice, product

from draysim.environment.week import Week


def test_working_days_are_counted_as_one_would_on_a_wall_calendar():
    for working, day, ahead in product(range(1, 8), range(1, 16), range(12)):
        week = Week(working)
        later = (d for d in count(day + (ahead > 0)) if (d - 1) % 7 < working)
        assert week.after(day, ahead) == next(islice(later, max(0, ahead - 1), None))
