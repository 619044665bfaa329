import numpy as np
import pytest

from palette.parameters import Unit
from solver.diagram.importing.choices import Choices
from solver.diagram.importing.series.fitting import fits
from solver.diagram.importing.series.value import Wanted, series_of, value_of
from solver.diagram.importing.sheets.delimited import text_grid
from solver.diagram.problems import InputError

RATES, STAFF = Wanted(True, Unit.RATE, "min"), Wanted(True, Unit.NONE, "h")


def read(text, wanted, **choices):
    return value_of(series_of([text_grid(text.replace("|", "\n"))], Choices(**choices), wanted), wanted)


def schedule(text, counts=False):
    return read(text, RATES, units={"values": "pcs"} if counts else {})["steps"]


def times(text, block="Weld", key="te", **choices):
    return read(text, Wanted(False, Unit.TIME, "min", block, key), **choices)["values"]


@pytest.mark.parametrize(
    "text",
    [
        "480,2\n510,0.5",
        "Monday\nTime (h);Arrivals per hour\n8;120\n8,5;30",
        "Rate (parts/h)\tTime\n120\t08:00\n30\t08:30",
        "Date,Rate (1/min)\n2026-03-02 08:00,2\n2026-03-02 08:30,0.5",
    ],
)
def test_a_schedule_comes_in_the_diagrams_units(text):
    assert schedule(text) == [[480, 2], [510, 0.5]]


def test_counts_become_rates_that_bring_as_many():
    assert schedule("0,30\n15,60", counts=True) == [[0, 2], [15, 4], [30, 0]]


MORNING = [[480, 1], [540, 2], [600, 0]]
NIGHT = [[1380, 1], [1440, 2], [1500, 0]]
SCHEDULES = {
    "Hour,Arrivals per hour,Staff|8,60,2|9,120,4|10,0,0": MORNING,
    "Staff,Hour,Calls|2,8,60|4,9,120": MORNING,
    "Hour,Arrivals per hour|8,60|9,120|Total,180": MORNING,
    "Stunde;Anrufe pro Stunde|8;60|9;120": MORNING,
    "时段,到达|8:00-9:00,60|9:00-10:00,120": MORNING,
    "Time,Customers|8 AM,60|9 AM,120": MORNING,
    "Interval,Calls|8-9,60|9-10,120": MORNING,
    "Start,End,Rate (1/min)|8:00,9:00,1|9:00,10:00,2": MORNING,
    "Date,Time,Calls|2.3.2026,08:00,60|2.3.2026,09:00,120": MORNING,
    "Time,Calls per 15 min|8:00,15|9:00,30|10:00,0": MORNING,
    "Calls, week 12||Time,Calls|8:00,15|8:15,30": [[480, 1], [495, 2], [510, 0]],
    "From,To,Arrivals per hour|8:00 AM,9:00 AM,60|1:00 PM,2:00 PM,30": [[480, 1], [540, 0], [780, 0.5], [840, 0]],
    "From,To,Orders|8:00,8:30,60|13:00,15:00,60": [[480, 2], [510, 0], [780, 0.5], [900, 0]],
    "Period,Calls|11 AM-1 PM,120|1-3 PM,240": [[660, 1], [780, 2], [900, 0]],
    "Time,Calls|12:00,60|1:00,120": [[720, 1], [780, 2], [840, 0]],
    "Hour,Calls|23,60|0,120": NIGHT,
    "Time,Calls|11 PM,60|12 AM,120": NIGHT,
    "From,To,Calls per hour|23:00,0:00,60|0:00,1:00,120": NIGHT,
    "From,To,Rate (parts/h)|22:00,06:00,60": [[1320, 1], [1800, 0]],
}


@pytest.mark.parametrize("text", SCHEDULES)
def test_schedules_as_people_write_them(text):
    assert read(text, RATES) == {"steps": SCHEDULES[text]}


@pytest.mark.parametrize(
    "text",
    [
        "Day,From,To,Calls,Staff|Mon-Tue,8:00,16:00,90,2|Sun,22:00,6:00,10,1",
        "Tag;Von;Bis;Mitarbeiter|Montag;8:00;16:00;2|Dienstag;8:00;16:00;2|Sonntag;22:00;6:00;1",
        "From,To,Agents|Mon 8:00,Mon 16:00,2|Tue 8:00,Tue 16:00,2|Sun 22:00,Mon 6:00,1",
        "Shift,Mon,Tue,Sun|8:00-16:00,2,2,|22:00-6:00,,,1",
    ],
)
def test_a_weeks_staff_repeat_and_wrap_round_sunday_night(text):
    table = read(text, STAFF)
    changes = [
        step for step, before in zip(table["steps"], [[0, None], *table["steps"]], strict=False) if step[1] != before[1]
    ]
    assert (changes, table["repeat"]) == ([[0, 1], [6, 0], [8, 2], [16, 0], [32, 2], [40, 0], [166, 1]], 168)


def test_a_day_can_be_made_to_repeat():
    assert read("From,To,Staff|22:00,6:00,3", STAFF, every="day") == {"steps": [[0, 3], [6, 0], [22, 3]], "repeat": 24}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Hour,Calls,Customers|8,1,2|9,3,4", "column C.*which column.*--column values=B or --column values=C"),
        ("From,To,Calls|8:00,10:00,1|9:00,11:00,2", "row 3.*overlaps"),
        ("Date,Calls|1/2/2026 8:00,1|2/3/2026 8:00,2", "day first or the month"),
    ],
)
def test_a_schedule_that_could_be_read_two_ways_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text, RATES)


@pytest.mark.parametrize(
    "text",
    [
        "Time (s)|n/a|90|-|120|15",
        "Obs,Time (min)|1,1.5|2,2|3,0.25|Average,1.25|Std dev,0.9|Count,3|Min,0.25|Max,2",
        "Obs,Time (min)|Mean,1.25|1,1.5|2,2|3,0.25",
        "Obs,Time (min)|1,1.5|2,2|3,0.25|,3.75",
        "Obs,Time (min)|1,1.5|2,2|3,0.25|Celkově,3.75",
        "Time (min)|1.5|2|0.25||1.25",
        "Minutes,Order|1.5,1001|2,1007|0.25,1020",
        "Duration,Serial|1.5,50123|2,50124|0.25,50129",
        "Sample,Seconds,Operator|1,90,7|2,120,7|3,15,9",
        "Time|[s]|90|120|15",
        "Part,Start,End|1,08:00:00,08:01:30|2,11:59 PM,12:01 AM|3,2026-03-02 09:00:00,2026-03-02 09:00:15|4,10:00,",
        "Start (s),End (s)|0,90|90,210|210,225",
        "Station,Time (s)|Cut,7|Weld,90|weld 2,8|Weld,120|Cut,9|Weld,15",
        "Obs,Cut (s),Weld (s)|1,7,90|2,8,120|3,9,15|4,9,",
        "Station,Trial 1 (s),Trial 2 (s),Trial 3 (s),Mean (s)|Cut,7,8,9,8|Weld,90,120,15,75",
        "Wait (min),Service time (min)|7,1.5|8,2|6,0.25",
    ],
)
def test_measured_times_as_people_keep_them(text):
    assert times(text) == [1.5, 2, 0.25]


def test_the_gaps_between_arrivals_come_from_their_stamps():
    assert times("Arrival time|23:58:00|23:59:30|0:01:30|0:01:45", key="interarrival") == [1.5, 2, 0.25]


def test_another_stations_times_have_to_be_asked_for():
    text = "Station,Time (min)|Cut,7|Pack,9"
    with pytest.raises(InputError, match=r'several stations.*--station "Cut" or --station "Pack"'):
        times(text)
    assert times(text, station="pack") == [9]


def test_a_schedule_out_of_order_names_its_row():
    with pytest.raises(InputError, match=r"row 3, column A.*must rise"):
        schedule("Time,Rate\n5,1\n4,2")


@pytest.mark.parametrize(
    "text", ["1.5\n2\n0.25", "Time (s)\n90\n\n120\n15", "Time\n1,5\n2\n0,25", "Time (s),No\n90,1\n120,2\n15,3"]
)
def test_measured_times(text):
    assert times(text) == [1.5, 2, 0.25]


@pytest.mark.parametrize(
    ("family", "draw"),
    [
        ("lognormal", lambda random: random.lognormal(0, 0.8, 3000)),
        ("weibull", lambda random: random.weibull(3, 3000)),
        ("uniform", lambda random: random.uniform(2, 5, 3000)),
        ("triangular", lambda random: random.triangular(2, 2.5, 8, 3000)),
    ],
)
def test_the_best_fit_is_the_family_that_made_the_data(family, draw):
    data = draw(np.random.default_rng(1))
    best = fits(list(data))[0]
    assert best.value["dist"] == family
    assert best.duration.mean == pytest.approx(data.mean(), rel=1e-5)
