"""Tables are read by what they mean: their columns, their rows and their losses."""

import pytest

from solver.diagram.importing.choices import Choices, Question
from solver.diagram.importing.lines.workbook import read_tables
from solver.diagram.importing.sheets.delimited import text_grid
from tests.building import exponential


def read(text, choices=None):
    return read_tables([text_grid(text.replace("|", "\n"))], choices or Choices())


def machines(text, choices=None):
    blocks = read(text, choices).diagram.sheet.blocks
    return {block.name: dict(block.values) for block in blocks if block.type == "transistor"}


def notes(text):
    return " ".join(entry["text"] for entry in read(text).diagram.assumptions)


PLAIN = {"Cut": {"te": 20}, "Weld": {"te": 40}, "Pack": {"te": 30}}
HEAD = "Station,Cycle time (s)|"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "Cut,20|Weld,40|Pack,30|Total cycle time,90|Takt,45",
        HEAD + "Takt time,45|Cut,20|Weld,40|Subtotal,60|Pack,30|Average,30|Max,40|Bottleneck,40",
        HEAD + "Cut,20|Weld,40|Total front end,60|Pack,30|,90",
        HEAD + "Cut,20|Weld,40|Pack,30|Kaikki,90",
        HEAD + "Kaikki,90|Cut,20|Weld,40|Pack,30",
        HEAD + "Cut,20|Weld,40|Pack,30|Line efficiency,75%|Lead time,4000||* measured in May",
        HEAD + "Line A|Cut,20|Inventory,|Weld,40|Station,Cycle time (s)|Pack,30",
        HEAD + "Cut,20|Weld,40|Pack,30|No. of operators,3",
        "Station,Operator,Cycle time (s),Effective cycle time (s)|Cut,1,20,5|Weld,2,40,5|Pack,3,30,5",
        "工序,节拍(秒)|Cut,20|Weld,40|Pack,30",
        "Station,Cycle time (s),Colour|,s,-|Cut,20,red|Weld,40,red|Pack,30,red",
        "Number,Operation,Cycle time (s)|10,Cut,20|20,Weld,40|30,Pack,30",
        "No,Station,Cycle time (s)|3,Cut,20|1,Weld,40|2,Pack,30",
        "Station,Cycle time (s),N|Cut,20,30|Weld,40,25|Pack,30,30",
        "Station,Mean time (s),n,Min (s),Max (s)|Cut,20,5,18,25|Weld,40,5,30,44|Pack,30,6,28,31",
        "Station,Cycle time (s),Quantity,Lot size,Machine ID|Cut,20,100,5,7|Weld,40,100,5,8|Pack,30,50,2,9",
        "Station,Machine no.,Cycle time (s),Machine cost,Wait time (s)|Cut,4,20,3,9|Weld,2,40,2,9|Pack,7,30,2,9",
        "Station,Takt time (s),Actual CT (s),Target CT (s)|Cut,60,20,25|Weld,60,40,45|Pack,60,30,35",
        "Station,Cycle time (pcs/h)|Cut,180|Weld,90|Pack,120",
        "Station,UPH|Cut,180|Weld,90|Pack,120",
        "Station,Speed|Cut,3/min|Weld,90 pcs/h|Pack,2 per minute",
        "Station,Output per shift|Cut,1440|Weld,720|Pack,960",
        "Station,Time,Unit|Cut,20,s|Weld,90,pcs/h|Pack,0.5,min",
        "Station,Time (s/10 pcs)|Cut,200|Weld,400|Pack,300",
        "Process,Cut,Weld,Pack,Total|Cycle time (s),20,40,30,90",
        "Value stream map||,Cut,Weld,Pack|C/T,20 s,40 s,30 s|WIP,100,200,300",
        "Station,Task,Time (s)|Cut,Mark,5|,Saw,15|Weld,Tack,10|Pack,Box,30|Weld,Seam,30",
        "Station,Cycle time,,Colour|,Mean (s),Max (s),|Cut,20,25,red|Weld,40,44,red|Pack,30,31,red",
        "Asema,Kesto (s)|Cut,20|Weld,40|Pack,30",
        "Arbeitsplatz;Taktzeit [Sek.]|Cut;20|Weld;40|Pack;30|Gesamt;90",
        "工位,加工时间（秒）|Cut,20|Weld,40|Pack,30|合计,90",
        "工程名,サイクルタイム|Cut,20秒|Weld,40秒|Pack,30秒|合計,90秒",
        "Операция;Время цикла, с|Cut;20|Weld;40|Pack;30|Итого;90",
    ],
)
def test_one_line_in_many_forms(text):
    assert machines(text) == PLAIN


@pytest.mark.parametrize("name", ["Pack", "Zyx", "Count", "Takt 3", "Repair", "Balance", "Output", "Load"])
def test_a_station_that_takes_as_long_as_two_others_is_still_a_station(name):
    assert machines(HEAD + f"Cut,20|Weld,40|{name},{61 if name == 'Count' else 60}").keys() == {"Cut", "Weld", name}


def test_a_last_row_that_adds_up_is_a_station_if_the_rest_of_it_says_so():
    assert "Zyx" in machines("Station,Cycle time (s),Machines|A,10,1|B,20,1|C,30,1|Zyx,60,2")
    assert "Zyx" not in machines("Station,Cycle time (s),Machines|A,10,1|B,20,1|C,30,1|Zyx,60,3")
    assert "Zyx" in machines(HEAD + "A,10|B,20|C,30|Zyx,60", Choices(keep_rows=frozenset({5})))


def failing(mtbf, mttr):
    return {"failures": {"mtbf": exponential(mtbf), "mttr": exponential(mttr), "each": True}}


LOSSES = {
    "Availability|80%": {"te": 50},
    "Uptime|0.8": {"te": 50},
    "Uptime %|80": {"te": 50},
    "Uptime|80": {"te": 50},
    "Downtime %|20": {"te": 50},
    "Uptime,Downtime|80,20": {"te": 50},
    "OEE|80%": {"te": 50},
    "OEE,Availability|50%,80%": {"te": 50},
    "OEE,Yield|50%,90%": {"te": 40, "yield": 0.9},
    "Uptime,MTTR (min)|80%,1": {"te": 40} | failing(240, 60),
    "Availability,MTBF (min)|80%,4": {"te": 40} | failing(240, 60),
    "Uptime (min),Downtime (min)|4,1": {"te": 40} | failing(240, 60),
    "Availability,MTBF (min),MTTR (min)|50%,4,1": {"te": 40} | failing(240, 60),
    "Availability,MTTR (min)|100%,5": {"te": 40},
    "Scrap %|0.5": {"te": 40, "yield": 0.995},
    "Scrap rate|0.02": {"te": 40, "yield": 0.98},
    "FPY|97": {"te": 40, "yield": 0.97},
    "Scrap (pcs)|3": {"te": 40},
    "Std dev (s)|4": {"te": {"dist": "gamma", "mean": 40, "sd": 4}},
    "σ,Availability|4,80%": {"te": {"dist": "gamma", "mean": 50, "sd": 5}},
    "C/O (min),Shifts|10,2": {"te": 40, "setup": 600},
    "Rüstzeit (min),Anzahl Maschinen,Mitarbeiter|10,2,3": {"te": 40, "setup": 600, "k": 2},
    "Operators|0.5": {"te": 40, "k": 1},
    "Parts per cycle|4": {"te": 10},
    "Std (s)|4": {"te": {"dist": "gamma", "mean": 40, "sd": 4}},
    "Qty|2": {"te": 40, "k": 2},
}


@pytest.mark.parametrize("columns", LOSSES)
def test_what_engineers_record(columns):
    headings, cells = columns.split("|")
    assert machines(f"Station,Cycle time (s),{headings}|Weld,40,{cells}") == {"Weld": LOSSES[columns]}


def test_the_variances_of_tasks_add_up_and_their_yields_multiply():
    found = machines("Station,Task,Time (s),SD (s),Yield|1,Fit,20,3,90%|1,Screw,25,4,50%")
    assert found == {"1": {"te": {"dist": "gamma", "mean": 45, "sd": 5}, "yield": 0.45}}


def test_a_buffer_before_a_station_is_after_the_last():
    blocks = read("Station,Time (s),Input buffer|Cut,1,9|Weld,2,4").diagram.sheet.by_name
    assert blocks["After Cut"].values == {"capacity": 4}


@pytest.mark.parametrize(
    "text",
    [
        "Station,CT (s),Scrap %,Takt (s)|Cut,20,0,50|Weld,32,20,50",
        "Takt time: 50 s|Station,CT (s),Scrap %|Cut,20,0|Weld,32,20",
        "Demand,72,pcs/h|Station,CT (s),Scrap %|Cut,20,0|Weld,32,20",
        "Station,CT (s),Scrap %,Shifts,Demand per day|Cut,20,0,2,1152|Weld,32,20,2,",
    ],
)
def test_loads_against_takt_allow_for_the_scrap_downstream(text):
    assert "Against a takt of 50 s, the stations' loads are: Weld 80%, Cut 50%." in notes(text)


def test_a_guess_is_told():
    assert '"Operators" is read as machines side by side' in notes("Station,CT (s),Operators|Cut,20,2")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Station,Manual time (s),Auto time (s)|Cut,5,20", "--column time=B or --column time=C"),
        ("Station,Takt time (s)|Cut,60|Weld,60", "Takt is a target.*--column time=B"),
        ("Station,Capacity|Cut,60", "row 1, column B.*--unit time=/h"),
        ("Station,Cycle time|Cut,1:30", "row 2, column B.*--unit time=min or --unit time=h"),
        ("Line,Station,CT (s)|A,Cut,5|A,Weld,6|B,Cut,7", "row 4.*several lines"),
        (HEAD + "Cut,5|Cut,7", "row 3, column A.*--repeats add"),
        (HEAD + "Cut,5|Total front,9|Pack,7", "row 3, column A.*--skip-row 3 or --keep-row 3"),
        (HEAD + "Cut,5|Waiting,900|Pack,7", "--skip-row 3 or --keep-row 3"),
        (HEAD + "Cut,5|Weld,|Pack,7", "row 3, column B.*--skip-row 3"),
        ("Station,CT (s),Qty|Cut,5,1|Weld,6,2|Pack,7,3", "--column machines=C or --column machines=none"),
        ("Station,CT (s),Uptime,MTTR|Cut,5,30,2", "--column availability=C or --column mtbf=C"),
        ("Product,Station,Time (min),Demand|A,Cut,5,9|B,Cut,2,4", "--unit demand=/h"),
    ],
)
def test_two_likely_readings_are_asked_about_and_each_reply_settles_it(text, flags):
    with pytest.raises(Question, match=flags) as asked:
        read(text)
    assert all(read(text, reply.choices).pace for reply in asked.value.replies)


ROUTING = "Product,Op,Work centre,Machines,Run time (min),Demand per hour|"
ROUTES = (
    {
        "name": "Gear",
        "route": [{"at": "Lathe", "te": 6}, {"at": "Mill", "te": 4}, {"at": "Lathe", "te": 3}, {"at": "Out"}],
    },
    {"name": "Shaft", "route": [{"at": "Mill", "te": 5}, {"at": "Lathe", "te": 7.5}, {"at": "Out"}]},
)


@pytest.mark.parametrize(
    "text",
    [
        ROUTING + "Gear,10,Lathe,2,6,5|Gear,20,Mill,1,4,|Gear,30,Lathe,,3,|Shaft,10,Mill,,5,4|Shaft,20,Lathe,,7.5,",
        ROUTING + "Gear,10,Lathe,2,6,5|,20,Mill,1,4,|,30,lathe,2,3,|Total,,,,13,|Shaft,10,Mill,,5,4|,20,Lathe,,7.5,",
        ROUTING + "Gear,30,Lathe,2,3,5|Shaft,20,Lathe,,7.5,|Gear,20,Mill,1,4,5|Shaft,10,Mill,1,5,4|Gear,10,Lathe,2,6,5",
        "Artikel;AVO;Arbeitsplatz;Beschreibung;Anzahl Maschinen;Stückzeit (min);Bedarf (Stk/h)|"
        "Gear;1;Lathe;Drehen;2;6;5|Gear;2;Mill;Fräsen;1;4|Gear;3;Lathe;Drehen;;3|Shaft;1;Mill;Nut;;5;4|Shaft;2;Lathe;Drehen;;7,5",
    ],
)
def test_a_routing_sheet_is_a_job_shop(text):
    shop = read(text)
    blocks = shop.diagram.sheet.by_name
    assert (shop.diagram.products, blocks["Lathe"].values) == (ROUTES, {"k": 2})
    assert blocks["Orders"].values["rate"] == pytest.approx(9 / 60)
    assert {name: time / shop.takt for name, time in shop.pace.items()} == pytest.approx(
        {"Lathe": 75 / 120, "Mill": 40 / 60}
    )


def test_a_route_goes_by_its_machines_and_not_by_the_names_of_its_steps():
    assert machines("Item,Operation,Resource,Time (min)|A,Rough,Lathe,5|A,Finish,Lathe,4|B,Rough,Mill,3").keys() == {
        "Lathe",
        "Mill",
    }


def test_a_station_may_have_total_in_its_name():
    assert "Total inspection" in machines(HEAD + "Cut,20|Total inspection,15|Pack,30")


def test_a_routing_sheet_with_no_demand_says_what_it_assumes():
    text = "Part,Machine,Time (min),Setup (min)|A,Saw,2,9|B,Saw,3,"
    assert machines(text) == {"Saw": {"setup": {"by_product": {"A": 9}}}}
    assert "No demand is given" in notes(text)
    assert "Saw 85%" in notes(text)
