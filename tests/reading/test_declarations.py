"""Names, declarations and questions. Every expected value is counted by eye from its table."""

import json
import re

import pandas as pd
import pytest

import laserlife_helpers as ll
from laserlife_helpers._cli.main import main
from laserlife_helpers._reading.asking import plus
from tests.reading.conftest import numbers, outcomes


def lives(rows, **keywords):
    return ll.read_life_data(rows.replace(" | ", "\n").encode(), **keywords)


def readings(rows, **keywords):
    return ll.read_degradation(rows.replace(" | ", "\n").encode(), **keywords)


def question(read, rows, **keywords):
    with pytest.raises(ll.InputError) as raised:
        read(rows, **keywords)
    return raised.value


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("hours,pass/fail | 9,1/19", [[0, 9, 0, 19], [9, None, 0, 1]]),
        ("Days Lower,Days Upper | 1,2", [[24, 48, 0, 1]]),
        (
            "From (h),To (h),Failed in interval,Removed unfailed | 0,5,2,7",
            [[0, 5, 0, 2], [5, None, 0, 7]],
        ),
        ("Hours,Status | 5,S", [[5, None, 0, 1]]),
        ("Last good read (h),First failed read (h) | 5,7", [[5, 7, 0, 1]]),
        ("Hundreds of Hours | 5", [[500, 500, 0, 1]]),
        ("Time,Time unit | 5,h | 7,days", [[5, 5, 0, 1], [168, 168, 0, 1]]),
        ("Hours,Failed @ (h) | 9,3 | 9,-", [[3, 3, 0, 1], [9, None, 0, 1]]),
        ("DUTs,state,hours | 2,F,4 | 38,S,9", [[4, 4, 0, 2], [9, None, 0, 38]]),
        ("SN,Time,Failed? | ,h,Y/N | a,5,Y | b,6,N", [[5, 5, 0, 1], [6, None, 0, 1]]),
        ("SN Hours | a1 5 | a2 6 | *** END OF REPORT ***", [[5, 5, 0, 1], [6, 6, 0, 1]]),
        ("Hours,Result | 5,F | Hours,Result | 6,P", [[5, 5, 0, 1], [6, None, 0, 1]]),
        ("Hours,Event (1=fail),Qty | 5,1,2 | 6,0,9", [[5, 5, 0, 2], [6, None, 0, 9]]),
        ("Hours,Units surviving | 0,9 | 5,8", [[0, 5, 0, 1], [5, None, 0, 8]]),
        ("Elapsed (hh:mm) | 150:30", [[150.5, 150.5, 0, 1]]),
        ("试验时间(小时),状态 | 5,失效", [[5, 5, 0, 1]]),
        (
            "Readout (h),SS,New failures,Cum. failures,Cum % | 5,9,1,1,11% | 8,8,2,3,33%",
            [[0, 5, 0, 1], [5, 8, 0, 2], [8, None, 0, 6]],
        ),
    ],
)
def test_names_settle_a_table(rows, expected):
    assert numbers(lives(rows, time_unit="h")) == ["h", expected]


@pytest.mark.parametrize("first", [69, 70, 71])
def test_values_do_not_choose_between_a_flag_and_a_count(first):
    rows = f"hours,failed,qty | 500,1,{first} | 750,1,77 | 1000,0,77"
    choices = question(lives, rows).choices
    found = {x.flags[-1]: lives(rows, **x.keywords).failures for x in choices[:3]}
    assert found == {"lots": 2, "units": first + 77, "read-points": first + 77}


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("hours,status | 5,0 | 9,1", "status_codes"),
        ("hours,status,exclude | 5,F,no | 9,S,yes", "unknown_column"),
        ("hours | 5 | 99999", "stand_in"),
        ("hours,status | 5,F | 6,F,7 | 9,S", "bad_row"),
        ("start,stop,event | 2,5,1 | 3,9,0", "bad_column"),
        ("hours,temp_c | 1,70 | 2,70 | 3,90 | 4,90", "stepped_stress"),
        ("hours,temp | 9,70 | 2,90", "temperature_unit"),
        ("n = 50 | hours | 5 | 9", "title"),
        ("hours,failed % | 5,1.5 | 9,3", "no_survivors"),
        ("hours,status,note | 5,F,fixture fault | 9,S,", "unclear_cell"),
        ("hours,status | 500,F | 1.000,S", "decimal_mark"),
        ("unit,hours | A1,5 | A2,6 | A3,7 | Failures,3", "odd_name"),
        ("unit,hours | A1,5 | A2,6 | A3,7 | ,18", "gaps"),
        ("hours,temp_c | 5,70 | 6,70 | 7,70 |  | 18,", "gaps"),
    ],
)
def test_a_doubt_is_a_question_and_each_choice_goes_on(rows, code):
    error = question(lives, rows)
    assert error.code == code and error.choices
    assert all(next(outcomes(lives, rows, x.keywords)).units for x in error.choices)


def test_the_first_choice_is_the_whole_reading_that_the_headers_hint_at():
    rows = "Quarter,Qty shipped,Avg hours run,Confirmed failures | Q1,900,2100,3 | Q2,700,800,1"
    data = lives(rows, **question(lives, rows).choices[0].keywords)
    assert (data.units, data.failures) == (1600, 4)


@pytest.mark.parametrize(
    "rows",
    [
        "Supplier A (h),Supplier B (h) | 5,7 | 9+,",
        "Hours,Returned | 5,Yes | 7,Yes | 9,No",
        "Last OK (h),Found failed (h) | 5,5 | 7,7 | 9,lasted",
        "Vorher (h),Nachher (h) | 5,5 | 7,7 | 9,",
        "SN,Hours,Status | a,5,F | b,7,F | G1 Total,12, | c,9,S",
        "Hours,Status | 5,F | 7,F | 9,S | 0,DOA | ,Not tested",
    ],
)
def test_a_choice_leads_to_the_lives_as_they_were(rows):
    found = outcomes(lives, rows)
    assert ["h", [[5, 5, 0, 1], [7, 7, 0, 1], [9, None, 0, 1]]] in map(numbers, found)


def test_numbers_of_unknown_meaning_stop_a_table_without_survivors():
    rows = "Hours,Lot A,Lot B | 5,0,1 | 7,2,0 | 9,1,3"
    assert question(lives, rows).code == "unknown_column"


def test_one_declaration_reads_a_table_in_any_words():
    rows = "czas,stan,ile,zły | 1,awaria,2,n | 3,sprawny,20,n | 2,awaria,7,t"
    columns = {"czas": "time (days)", "stan": "status", "ile": "count"}
    codes = {"awaria": "failed", "sprawny": "survived", "zły:t": "ignore"}
    data = lives(rows, columns=columns, codes=codes, time_unit="h")
    assert numbers(data) == ["h", [[24, 24, 0, 2], [72, None, 0, 20]]]


def test_a_choice_keeps_the_earlier_entries_of_its_keyword():
    rows = "czas,ile,status | 1,2,F | 3,20,S"
    choices = question(lives, rows, columns={"czas": "time"}).choices
    answers = [choice.keywords for choice in choices if "columns" in choice.keywords]
    assert all(answer["columns"]["czas"] == "time" for answer in answers)
    assert [lives(rows, **answer).units for answer in answers[:2]] == [2, 22]


def test_a_choices_flags_give_the_counts_that_it_shows(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text("a=b,c:d\n10,1\n20,1\n30,1\n40,-1\n")
    command = ["fit", str(path), "--distribution", "exponential", "--json"]
    assert main(command) == 2
    choices = json.loads(capsys.readouterr().out)["error"]["choices"]
    choice = next(x for x in choices if "3 failures among 4 units, to 40" in x["meaning"])
    assert main([*command, *choice["flags"]]) == 0
    assert json.loads(capsys.readouterr().out)["failures"] == 3


def test_a_lot_number_is_a_label_and_only_a_named_stress_is_a_stress():
    data = lives("lot,hours,DegreesC,Iop (mA) | 1,9,70,50.1 | 2,5,90,51.3")
    assert (list(data.stresses), list(data.labels)) == (["temperature_c"], ["lot"])
    assert [note.code for note in data.assumptions] == ["pooled_groups", "all_failed"]


def test_a_scheduled_stress_is_not_read_from_its_column(tmp_path, capsys):
    path = tmp_path / "steps.csv"
    path.write_text("hours,temp_c\n600,70\n900,70\n1100,90\n1200,90\n1300,90\n1450,90\n")
    command = ["fit", str(path), "--stress", "temp_c:arrhenius", "--json"]
    assert main(command) == 2
    assert json.loads(capsys.readouterr().out)["error"]["code"] == "stepped_stress"
    held = ["--assume", "temp_c=0.5", "--method", "profile"]
    assert main([*command, *held, "--schedule", "temp_c=0:70,1000:90"]) == 0


def test_a_logged_oven_is_kept_beside_its_mean():
    data = readings("unit,hours,oven_c,y | A,0,69,1 | A,5,71,2 | B,0,84,1 | B,5,86,3")
    assert data.stresses["oven_c"].tolist() == [70, 70, 85, 85]
    assert data.logged["oven_c"].tolist() == [69, 71, 84, 86]


def test_ovens_in_the_headers_can_be_named_as_a_stress():
    data = readings("hours,A (70C),B (85C) | 0,1,1 | 5,2,3", stress_columns=["temperature_c"])
    assert data.stresses["temperature_c"].tolist() == [70, 70, 85, 85]


@pytest.mark.parametrize("end", ["", " | B,9,,COD"])
def test_a_death_told_only_by_a_note_or_by_silence_is_asked_about(end):
    rows = f"unit,hours,y,note | A,0,5, | A,4,6, | A,9,7, | B,0,5, | B,4,6,{end}"
    question(readings, rows)
    deaths = [data.dead_by for data in outcomes(readings, rows)]
    assert deaths[0] == {"B": 9} and {} in deaths


@pytest.mark.parametrize(
    ("name", "first", "code"),
    [("P (dBm)", 20, "percent_of_decibels"), ("Drift (%)", 0.2, "changes_already")],
)
def test_a_percentage_of_decibels_or_of_changes_is_refused(name, first, code):
    frame = pd.DataFrame({"unit": list("AABB"), "hours": [5, 9] * 2, name: [first, 3, 0.5, 2]})
    with pytest.raises(ll.InputError) as raised:
        ll.drift.change(ll.read_degradation(frame, first_reading="kept"), relative=True)
    assert raised.value.code == code


@pytest.mark.parametrize(
    "names", ["1|2|3-20", "L01|L02|L03 to L20", "1-2|3-4|5-20", "A|B|Remaining 8 units", "A|B|rest"]
)
def test_a_name_that_stands_for_several_units_is_not_counted_as_one(names):
    rows = zip(names.split("|"), ["410,Fail", "935,Fail", "5000,Pass"], strict=True)
    assert (
        question(lives, " | ".join(["Unit,Hours,Result", *map(",".join, rows)])).code == "odd_name"
    )


def test_a_name_of_a_wafer_and_a_die_is_one_unit():
    table = b"Unit,Hours,Result\n3-17,410,Fail\n3-18,935,Fail\n4-02,5000,Pass"
    assert ll.read_life_data(table).units == 3


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Lot,t=5h,t=9h | A,0/20,1/20", [[5, 9, 0, 1], [9, None, 0, 19]]),
        (
            "Suspensions (h),No. suspended,Failures (h),No. of failures,Remarks | 9,8,5,2,x",
            [[5, 5, 0, 2], [9, None, 0, 8]],
        ),
        ("SN,Run time | a,1d 2h | b,2 days 01:30:00", [[26, 26, 0, 1], [49.5, 49.5, 0, 1]]),
        ("Lot 1 | SN,Hours | a,5 |  | Lot 2 | SN,Hours | b,9", [[5, 5, 0, 1], [9, 9, 0, 1]]),
        (
            "Start date,Start time,End date,End time,Status | 2024-01-01,08:00,2024-01-02,10:00,F",
            [[26, 26, 0, 1]],
        ),
    ],
)
def test_a_table_is_read_however_it_is_divided(rows, expected):
    assert numbers(lives(rows)) == ["h", expected]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Test length: 9 h | SN,Failed at (h) | a,5 | b,", [[5, 5, 0, 1], [9, None, 0, 1]]),
        ("SN,TTF (h) | a,5 | b,6 | c,no fail at 9", [[5, 5, 0, 1], [6, 6, 0, 1], [9, None, 0, 1]]),
        ("Hours,No. of lots,SS,Failures | 9,3,77,1", [[0, 9, 0, 1], [9, None, 0, 230]]),
        ("Chip,OK at (h),Dead at (h) | a,5,7 | b,9,n/a", [[5, 7, 0, 1], [9, None, 0, 1]]),
        ("Hours,Failed at (h) | 5,7 | 9,", [[5, 7, 0, 1], [9, None, 0, 1]]),
        (
            "Installed,Claim date,As of | 2024-1-01,2024-1-02,2024-1-03 | 2024-1-01,,2024-1-03",
            [[24, 24, 0, 1], [48, None, 0, 1]],
        ),
        ("Hours,Downtime (h),Status | 7,2,F | 10,1,S", [[5, 5, 0, 1], [9, None, 0, 1]]),
    ],
)
def test_the_first_choice_is_what_the_table_means(rows, expected):
    first = question(lives, rows).choices[0]
    assert numbers(lives(rows, **first.keywords)) == ["h", expected]


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ("read-points", [[5, 7, 0, 1], [9, None, 0, 1]]),
        ("log", [[7, 7, 0, 1], [9, None, 0, 1]]),
    ],
)
def test_a_units_rows_are_inspections_or_a_log(layout, expected):
    rows = "SN,Hours,Result | A,5,Pass | B,5,Pass | A,7,Fail | B,9,Pass"
    assert {"layout": layout} in [choice.keywords for choice in question(lives, rows).choices]
    assert numbers(lives(rows, layout=layout)) == ["h", expected]


def test_a_unit_whose_stress_changes_between_its_rows_is_not_followed():
    rows = "SN,Temp (C),Hours,Result | A,70,5,Pass | A,90,7,Fail | B,70,9,Pass"
    assert question(lives, rows, layout="log").code == "bad_column"


def test_conditions_given_once_a_block_are_filled_down_together():
    rows = "Temp (C),N,Read point,Cum. fails | 85,50,5,0 | ,,9,1 | 99,40,5,2 | ,,9,5"
    data = next(outcomes(lives, rows))
    assert (data.units, data.failures) == (90, 6)


def test_a_column_of_lives_for_each_oven_may_stand_under_a_title():
    data = lives("Hours to failure (+ = still running), | 70 °C,85 °C | 900+,130 | 410,260")
    assert (data.failures, data.stresses["temperature_c"].tolist()) == (3, [70, 70, 85, 85])


def test_an_end_date_does_not_hide_a_column_of_last_dates():
    rows = "Loaded,Failed on,Seen | 2024-01-01,2024-01-02, | 2024-01-01,,2024-01-03"
    assert question(lives, rows, end_date="2024-02-01").code == "unknown_column"
    assert ["h", [[24, 24, 0, 1], [48, None, 0, 1]]] in map(numbers, outcomes(lives, rows))


def test_conditions_in_words_are_stresses():
    data = lives("Condition,Hours | 70C/100mA,9 | 85°C / 140 mA,5")
    found = {name: levels.tolist() for name, levels in data.stresses.items()}
    assert found == {"temperature_c": [70, 85], "current_ma": [100, 140]}
    data = lives("Cell type,Hours | Ta=70°C,9 | Ta=85°C,5", stress_columns=["Cell type"])
    assert data.stresses["cell_type_c"].tolist() == [70, 85]


def test_one_question_gives_every_stress_its_law():
    data = lives("hours,temp_c,current_ma | 90,70,10 | 50,70,20 | 40,90,10 | 10,90,20 | 70,70,10")
    laws = question(ll.fit, data).choices[0].keywords
    assert laws == {"stress": {"temp_c": "arrhenius", "current_ma": "power"}}


def test_counted_failures_without_a_sample_are_not_read_unasked():
    assert question(lives, "Lot,5 h,9 h | A,1,2").code == "no_survivors"


def test_a_name_with_no_time_is_not_taken_for_a_title():
    assert question(lives, "SN,Hours | L1, | L2,5 | L3,").code == "bad_column"


@pytest.mark.parametrize(
    "rows",
    [
        "Read point,SS,Fails | 5,77,0 | 5,45,1 | 9,44,1 | 9,40,0",
        "Hours,SS,Failures,Failure times (h) | 9,40,3,5; 7",
        "Lot,5 h,9 h | A (n=20),0,1",
        "Hours,A (n=30),B (n=20) | 5,0,0 | 9,2,1",
        "Hours | 5 | 9+ (x18)",
        "Hours,SS,Failed % | 9,50,4",
        "Device,A,B,C | Hours,5,7,9 | Status,F,F,S",
        "Read point (h),5,9 | SS,20,19 | Rejects,1,0",
        "Oven 1 (70 °C),,Oven 2 (95 °C), | Hours,Status,Hours,Status | 5,S,9,F",
        "SN,Hours | a,5 |  | The other 17 units still ran at 9 h",
        "Ship month,Shipped,2025-02,2025-03 | 2025-01,90,0,3 | 2025-02,70,,1",
        "Date,SN,Event | 2024-01-01,A,Start | 2024-01-03,A,Fail",
    ],
)
def test_a_table_outside_the_layouts_is_stopped(rows):
    assert question(lives, rows).cause


def test_the_titles_of_stacked_blocks_name_the_units_and_their_ovens():
    block = "Device: {} | Oven: {} °C | Hours,P (mW) | 0,10 | 5,9 | "
    data = readings(" | ".join([block.format("A", 70), block.format("B", 85)]))
    assert data.unit.tolist() == ["A", "A", "B", "B"]
    assert data.stresses["temperature_c"].tolist() == [70, 70, 85, 85]


def test_a_unit_that_stops_after_going_dark_needs_no_question():
    rows = "hours,A,B | 0,20,20 | 5,19.9,19.8 | 7,19.8,0 | 9,19.7,"
    assert readings(rows).value.size == 7
    assert question(readings, rows.replace("19.8,0", "19.8,19.6")).code == "readings_stop"


def test_no_read_point_is_left_out_for_its_spelling():
    rows = "Chip,0 hrs,500 hrs,1k hrs,2.5k hrs | A,5,6,7,8"
    assert readings(rows).exposure.tolist() == [0, 500, 1000, 2500]
    odd = rows.replace("2.5k hrs", "hrs about 2500")
    assert question(readings, odd).code == "no_layout"


def test_a_death_is_dated_to_the_first_reading_that_it_missed():
    rows = "unit,0 h,24 h,72 h,Failure time (d) | A,5,6,7, | B,5,6,,2"
    assert readings(rows, status_column="Failure time", early_end="failed").dead_by == {"B": 72}


def test_a_question_has_few_choices_and_keeps_the_survivors_first():
    rows = "Region,Model,Age (h),Failed in field | N,a,5,Y | S,a,9,N | N,b,7,Y | W,b,9,N | S,c,9,N"
    choices = question(lives, rows + " | W,c,9,N").choices
    assert len(choices) <= 9 and lives(rows, **choices[0].keywords).failures == 2


def test_a_slip_in_one_cell_does_not_choose_between_two_meanings():
    rows = "hours,status,menge2 | 5,F,2 | 6,F,1 | 7,F,3 | 8,F,1 | 9,S,17?"
    assert question(lives, rows).code == "unknown_column"
    rows = "Hours,A1,A2,B1,B2 | 0,1,1,1,1 | 5,2,2,2,2 | 7,3,3,3,3 | 9,4,4,4,x"
    assert question(readings, rows).code == "unknown_column"


def test_service_starts_at_installation_and_otherwise_at_shipment():
    rows = "Shipped,Installed,Last seen,Status | 2024-01-01,2024-01-02,2024-01-04,F"
    assert lives(rows).time_lower.tolist() == [48]
    assert lives(rows, columns={"Installed": "ignore"}).time_lower.tolist() == [72]


def test_the_letter_case_of_a_name_does_not_make_another_unit_or_lot():
    data = readings("unit,lot,hours,y | LD-1,W1,0,5 | ld-1,w1,9,6 | LD-1,W1,12,7")
    assert (data.units, set(data.labels["lot"])) == (1, {"W1"})


def test_blocks_with_other_units_are_joined_by_their_names():
    first, second = "Hours,L1,L2 | 0,5,6 | 9,4,5", "Hours,L3,L4 | 0,7,8 | 8,6,7"
    data = readings(f"Board 1 at 8 A | {first} | Board 2 at 9 A | {second}")
    assert list(data.paths()) == ["L1", "L2", "L3", "L4"]
    assert data.exposure.tolist() == [0, 9, 0, 9, 0, 8, 0, 8]
    assert data.stresses["current_a"].tolist() == [8] * 4 + [9] * 4


def test_a_title_that_every_block_repeats_does_not_hide_their_ovens():
    block = "Measured at 25 °C | Oven {} °C | Chip,0 h,9 h | {},5,6"
    data = readings(" | ".join([block.format(70, "A1"), block.format(85, "A2")]))
    assert data.stresses["temperature_c"].tolist() == [70, 70, 85, 85]


def test_one_parameter_of_several_is_a_choice():
    rows = "unit,hours,parameter,value | A,0,P,5 | A,0,V,2 | A,9,P,4 | A,9,V,2.1"
    assert {(5, 4), (2, 2.1)} <= {tuple(data.value) for data in outcomes(readings, rows)}


def test_a_note_can_make_a_failure_a_survivor():
    rows = "hours,status,note | 5,F,fixture fault | 7,F, | 9,S,"
    data = lives(rows, codes={"note:fixture fault": "survived"})
    assert numbers(data) == ["h", [[5, None, 0, 1], [7, 7, 0, 1], [9, None, 0, 1]]]


def test_a_dot_among_larger_numbers_is_asked_about_whatever_other_columns_show():
    assert question(lives, "cycles;Rth (K/W) | 52178;4.04 | 150.000+;3.9").code == "decimal_mark"


def test_units_of_one_wavering_oven_share_its_level():
    data = readings("unit,hours,oven_c,y | A,0,69,1 | A,5,70.5,2 | B,0,69.5,1 | B,5,71,3")
    assert set(data.stresses["oven_c"]) == {70}


def test_the_readings_of_a_wide_table_are_not_named_after_one_unit():
    assert readings("hours,L1,L2 | 0,1,1 | 5,2,3").value_name == "value"
    assert readings("hours,P1 (dBm),P2 (dBm) | 0,1,1 | 5,2,3").value_name == "p_dbm"


def test_columns_that_are_declared_alike_are_all_read_or_else_refused():
    rows = "Hours,50 °C,80 °C | 0,9,7 | 5,8,4"
    data = lives(rows, columns={"50 °C": "passed", "80 °C": "passed"}, layout="read-points")
    assert (data.units, data.failures, set(data.stresses["temperature_c"])) == (16, 4, {50, 80})
    twice = {"a": "count", "b": "count"}
    assert not question(lives, "Hours,a,b | 5,9,7", columns=twice).choices


def test_a_name_that_recurs_in_another_oven_is_another_unit():
    block = "Oven {} °C | Hours,LD1,LD2 | 0,5,6 | 9,4,5"
    assert readings(" | ".join(map(block.format, (40, 60)))).units == 4


def test_a_date_of_unknown_meaning_is_not_taken_for_the_last_sight_of_a_unit():
    rows = "Installed,Warranty date,Status | 2024-01-01,2025-01-01,F | 2024-01-02,2025-01-02,S"
    assert question(lives, rows).code == "no_layout"


def test_serial_numbers_that_look_like_temperatures_are_no_stress():
    rows = " | ".join(f"WX{70 + i}K{i},{5 + i},F" for i in range(12))
    assert lives(f"VIN,Hours,Status | {rows}").stresses == {}


def test_the_unit_of_a_level_in_a_header_is_not_that_of_the_lives():
    assert lives("100 mA,150 mA | 9,7 | 8,5").time_unit is None


@pytest.mark.parametrize("keywords", [{}, {"columns": {"#1": "time"}}])
def test_each_unit_keeps_its_own_column_of_times(keywords):
    rows = "Time (h),LD1,Time (h),LD2 | 0,5,0,6 | 99,4,101,5"
    assert readings(rows, **keywords).exposure.tolist() == [0, 99, 0, 101]


def test_tables_of_lives_side_by_side_are_groups():
    data = lives("Hours,Status,Hours,Status | 9,S,5,F | 7,F,,")
    assert numbers(data) == ["h", [[5, 5, 0, 1], [7, 7, 0, 1], [9, None, 0, 1]]]


def test_the_lanes_of_an_array_can_be_its_units():
    rows = "SN,Lane,Hours,P (mW) | A,1,0,5 | A,2,0,6 | A,1,9,4 | A,2,9,5"
    assert next(outcomes(readings, rows)).units == 2


def test_marks_under_read_points_are_settled_by_one_answer():
    rows = "SN,5 h,9 h | a,○,○ | b,○,× | c,○,○"
    expected = ["h", [[5, 9, 0, 1], [9, None, 0, 2]]]
    assert expected in map(numbers, outcomes(lives, rows, questions=1))


def test_codes_can_swap_two_words():
    codes = {"failed": "survived", "survived": "failed"}
    data = lives("hours,status | 5,failed | 6,failed | 9,survived", codes=codes)
    assert numbers(data) == ["h", [[5, None, 0, 1], [6, None, 0, 1], [9, 9, 0, 1]]]


def test_the_account_tells_what_was_declared_and_what_was_left_out():
    codes = {1: "failed", 0: "survived", "omit:yes": "ignore"}
    rows = "hours,status,omit,Temp (C) | 5,1,no,70 | 6,1,yes,70 | 9,0,no,70"
    source = lives(rows, codes=codes).source
    assert {"'1' = failed", "'0' = survived", "row 3", "'Temp (C)' as temp_c"} <= set(
        re.split(r"\n *\w+: |, ", source)
    )
    assert "Sudden deaths: 'L2'" in readings("hours,L1,L2 | 0,5,5 | 9,4,dead").source


def test_a_time_of_nines_among_longer_ones_is_a_time():
    assert lives("hours | 5 | 9999 | 12345").units == 3


def test_a_header_may_be_a_comment_as_matlab_writes_it():
    assert lives("% LEDs at 275 nm | % id hours censored | 1 5.5 0 | 2 9.5 1").failures == 1


def test_unnamed_lots_may_follow_one_another():
    rows = "Read point,SS,Fails | 5,77,0 | 9,77,1 | 5,45,1 | 9,40,0"
    assert (122, 2) in [(data.units, data.failures) for data in outcomes(lives, rows)]


def test_columns_may_be_aligned_by_runs_of_spaces():
    rows = "Test, bay 3 | LAMP NO.  TOTAL SHOTS   RESULT | -------- | A1   1,55,280   not failed"
    data = lives(f"{rows} | A2   533,625   failed", columns={"LAMP NO.": "unit"})
    assert numbers(data) == ["shots", [[155280, None, 0, 1], [533625, 533625, 0, 1]]]


@pytest.mark.parametrize("first", ["Initial", "초기", "Anfangswert"])
def test_each_quantity_keeps_its_own_initial_reading(first):
    rows = f"SN,{first} Iop (mA),{first} Vf (V),9 h Iop (mA),9 h Vf (V) | a,40,2.1,44,2.2"
    found = [data.value.tolist() for data in outcomes(readings, rows)]
    assert found == [[40, 44], [2.1, 2.2]]


def test_a_fault_in_one_quantity_does_not_choose_another():
    rows = "SN,0 h Iop (mA),0 h Vf (V),0.0 h Iop (mA),9 h Vf (V) | a,40,2.1,44,2.2"
    assert question(readings, rows).code == "unknown_column"


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Time (mm:ss)", "min"), ("Time (min:s)", "min"), ("Minutes", "min"), ("Time (h:mm)", "h")],
)
def test_two_numbers_round_a_colon_count_in_the_header_s_unit(header, unit):
    data = lives(f"{header} | 11:15 | 14:30")
    assert (data.time_unit, data.time_lower.tolist()) == (unit, [11.25, 14.5])


def test_two_numbers_round_a_colon_are_not_taken_for_hours():
    assert [data.time_unit for data in outcomes(lives, "TTF | 11:15 | 14:30")] == ["h", "min"]
    assert "plain numbers" in str(question(lives, "TTF (mm:ss) | 11:15:00 | 14:30:00"))
    assert lives("TTF (mm:ss) | 00:11:15", time_unit="min").time_lower == pytest.approx([11.25])


def test_declaring_a_second_table_s_columns_does_not_drop_the_first():
    rows, second = (
        "Hours,Status,B (h),B fate | 5,F,7,F | 6,S,8,S",
        {"B (h)": "time", "B fate": "status"},
    )
    choices = question(lives, rows, columns=second).choices
    assert [lives(rows, **plus({"columns": second}, x.keywords)).units for x in choices] == [4, 2]


def test_each_table_side_by_side_keeps_the_oven_in_its_title():
    rows = "Test | A at 70 °C,,,B at 90 °C, | Hours,Status,,Hours,Status | 5,F,,3,F | 6,S,,4,F"
    data = lives(rows, columns={"#1": "time", "#2": "status", "#4": "time", "#5": "status"})
    assert data.stresses["temperature_c"].tolist() == [70, 70, 90, 90]


@pytest.mark.parametrize("name", ["H2S (ppm)", "Dose rate (rad/s)", "Mean current (mA)"])
def test_a_stress_is_not_ignored_for_one_word_of_its_name(name):
    rows = f"Hours,{name} | 5,10 | 6,10 | 7,10 | 2,15 | 3,15 | 4,15"
    assert {len(data.stresses) for data in outcomes(lives, rows)} == {0, 1}


def test_a_word_beside_some_times_is_not_offered_as_their_unit():
    assert not question(lives, "TTF | 5 | 7 | 9 upwards").choices
    assert lives("TTF | 5 | 7 | 9以上").failures == 2


@pytest.mark.parametrize("title", ["Life in hours", "Time to failure / h", "Test 3 (h)"])
def test_the_unit_in_a_title_is_offered(title):
    choices = question(lives, f"{title} | Time,Status | 5,F | 7,S").choices
    assert [choice.keywords for choice in choices] == [{"time_unit": "h"}]


def test_one_odd_cell_does_not_hide_a_column_of_conditions():
    rows = "Condition,Hours | 85C/80mA,9 | 100C/80mA,5 | 110C/80mA,3 | unknown,4"
    assert "not a level" in str(question(lives, rows))


@pytest.mark.parametrize(
    ("legs", "levels"),
    [
        (("Oven-85C", "Oven-100C"), {"temperature_c": [85, 100]}),
        (("TC -40C", "TC 85C"), {"temperature_c": [-40, 85]}),
        (("L1_-40C", "L2 (–20 °C)"), {"temperature_c": [-40, -20]}),
        (("W1-1C", "W1-2C"), {}),
        (("aged 70C, read 25C", "aged 85C, read 25C"), {"temperature_c": [70, 85]}),
        (("60 Deg C", "75ºC"), {"temperature_c": [60, 75]}),
        (("85C/85%", "85C/60%"), {"temperature_c": [85, 85], "level_percent": [85, 60]}),
        (("Q7K331", "Q8K332"), {}),
        (("62,5 °C", "80 °C"), {"temperature_c": [62.5, 80]}),
        (("85C,1'200mA", "85C,800mA"), {"temperature_c": [85, 85], "current_ma": [1200, 800]}),
        (("85C/1.2A", "70C/2A"), {"temperature_c": [85, 70], "current_a": [1.2, 2]}),
    ],
)
def test_a_level_in_a_name_is_read_as_a_person_reads_it(legs, levels):
    table = "hours;status;leg\n15;failed;{}\n20;failed;{}\n".format(*legs)
    data = ll.read_life_data(table.encode())
    assert {name: own.tolist() for name, own in data.stresses.items()} == levels


def test_a_ditto_mark_may_stand_for_the_stress_above():
    table = b"temp_c,hours\n75,900\n-do-,700\n95,300\n-do-,800\n"
    found = outcomes(ll.read_life_data, table, {})
    assert [75, 75, 95, 95] in [list(data.stresses.get("temp_c", [])) for data in found]


def test_ovens_of_unknown_level_are_not_pooled_unasked():
    table = b"oven,hours\n40 st. C,900\n40 st. C,700\n80 st. C,300\n"
    with pytest.raises(ll.InputError) as question:
        ll.read_life_data(table)
    data = ll.read_life_data(table, **question.value.choices[0].keywords)
    assert data.stresses["temperature_c"].tolist() == [40, 40, 80]


def test_a_group_keeps_its_typed_name_when_its_role_is_declared_too():
    table = b"Customer site,hours\nCork,900\nSligo,700\n"
    name = "Customer site"
    data = ll.read_life_data(table, group_column=name, columns={name: "group"})
    assert data.labels[name].tolist() == ["Cork", "Sligo"]


def test_headers_that_differ_by_a_number_in_any_unit_give_a_stress():
    roles = {"60 µJ/cm²": "time", "90 µJ/cm²": "time"}
    data = ll.read_life_data("60 µJ/cm²,90 µJ/cm²\n3414,939\n".encode(), columns=roles)
    assert data.stresses["stress_uj_cm2"].tolist() == [60, 90]


def first_choice(read, table):
    with pytest.raises(ll.InputError) as question:
        read(table.encode())
    return read(table.encode(), **question.value.choices[0].keywords)


def test_the_first_choice_heeds_a_column_whose_words_tell_of_fates():
    rows = [f"L{i},{100 * i + 7},{'dead' if i < 4 else 'still working'}" for i in range(1, 7)]
    data = first_choice(ll.read_life_data, "unit,hours,Why off\n" + "\n".join(rows))
    assert (data.failures, data.survivors) == (3, 3)


def test_the_first_choice_takes_no_date_code_for_a_stress():
    rows = [f"{2210 + i % 3},{100 * i + 7},{'FS'[i % 2]}" for i in range(1, 13)]
    data = first_choice(ll.read_life_data, "Laser date code,hours,status\n" + "\n".join(rows))
    assert not data.stresses
