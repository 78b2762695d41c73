import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracas.reading import ReadError, limits

from .logs import asked, notes, read, refusal, times

CLEAN = "Hours,Event,Description\n10.5,Failure,Café\n240,Failure,Fuse\n1090.25,Failure,Fan\n3000,End,\n"
KOREAN = "호기,발생일자,누적시험시간,고장내용\n1호기,2024.1.5,10.5,누유\n1호기,2024.2.1,240,파손\n"
EXPECTED = ([10.5, 240, 1090.25], 3000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_however_it_was_saved(encoding, separator, line_end):
    assert times(CLEAN.replace(",", separator).replace("\n", line_end).encode(encoding)) == EXPECTED


@pytest.mark.parametrize("encoding", ["cp949", "utf-8", "utf-16"])
def test_korean(encoding):
    assert times(KOREAN.encode(encoding)) == ([10.5, 240], 240)
    assert read(KOREAN.encode(encoding)).units[0].name == "1호기"


def test_western_accents_are_not_taken_for_korean():
    assert read("Unit,Hours\nGrößé,10\n".encode("cp1252")).units[0].name == "Größé"


def test_one_stray_byte_does_not_cost_the_headers():
    assert times(KOREAN.encode() + b"1\xed\x98\xb8\xea\xb8\xb0,2024.3.1,300,caf\xe9\n")[1] == 300


HEADER, *ROWS = CLEAN.splitlines()


@pytest.mark.parametrize(
    "lines",
    [
        ["Failure times", "", HEADER, *ROWS],
        ["Radar trial, phase 2", "Exported,2024-01-31", "Rows,4", HEADER, *ROWS],
        ["sep=,", HEADER, *ROWS],
        ["```csv", HEADER, *ROWS, "```"],
        ["Time,What,", HEADER, *ROWS],
        ["Time,Event,Description", "(h),,", *ROWS],
        [HEADER, "", ROWS[0], ",,", "   ", *ROWS[1:], ",,"],
        [" HOURS , event ,description", *(row.upper().replace(",", " , ") for row in ROWS)],
        [HEADER, "-,-,-", *ROWS],
        [HEADER, *reversed(ROWS)],
        [HEADER, *ROWS, "Total,,"],
        [line + "," for line in (HEADER, *ROWS)],
        [",".join(f'"{cell}"' for cell in line.split(",")) for line in (HEADER, *ROWS)],
        [",".join(reversed(line.split(","))) for line in (HEADER, *ROWS)],
    ],
)
def test_untidy_layouts(lines):
    assert times("\n".join(lines)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "10\n40\n90\n120\n200\n",
        "Pump test\n\n200\n120\n90\n40\n10\n",
        "1,10,leak\n2,40,leak\n3,90,fuse\n4,120,fan\n5,200,fan\n",
        "A;10;F\nA;40;F\nA;90;F\nA;120;F\nA;200;F\n",
    ],
)
def test_no_header(text):
    assert times(text) == ([10, 40, 90, 120, 200], 200)


def test_two_bare_columns_may_be_one_number():
    text = "1,200\n2,400\n3,100\n4,000\n5,250\n"
    assert asked(text) == "decimal"
    assert times(text, decimal="point")[1] == 5250
    assert times(text, time_column="B", times="gaps")[1] == 950


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ('Title\n\nHours,Note\n10,"two\nlines"\n\nsoon,x\n', 6),
        ("sep=;\nHours;Note\n10;a\nsoon;b\n", 3),
        ('Hours,Note\n10,"never closed\n20,b\n30,c\n', 2),
        ("Hours,Note\n900,a\n1,200,b\n", 3),
        ("nan\n10\n20\n", 1),
        ("A,,F\nA,10,F\nA,20,F\n", 1),
    ],
)
def test_a_bad_row_is_named_as_a_spreadsheet_numbers_it(text, row):
    assert refusal(text).row == row


def test_an_empty_row_in_a_lone_column_is_mentioned():
    assert "Empty rows are skipped: 2, 4." in notes("Hours\n\n10\n\n30\n")


@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"", "empty"), (b" \n,,\n", "empty"), (bytes(range(256)), "neither"), (b"\xd0\xcf\x11\xe0..", "XLSX")],
)
def test_files_that_hold_no_table(content, reason):
    assert reason in str(refusal(content, end=100))


def test_half_a_million_rows():
    failures, end = times("Hours\n" + "\n".join(map(str, range(1, 500_001))))
    assert (len(failures), end) == (500_000, 500_000)


def test_past_the_limits(monkeypatch):
    assert "600,000 rows" in str(refusal("Hours\n" + "1\n" * limits.MOST_ROWS))
    monkeypatch.setattr(limits, "LARGEST_FILE", limits.MEGABYTE)
    assert "limit of 1 MB" in str(refusal(b"1" * (limits.MEGABYTE + 1)))


def test_an_error_can_be_translated():
    error = refusal("Hours\n10\n\x1b[2Jsoon\n")
    assert error.values == {"row": 3, "column": "Hours", "value": " [2Jsoon"}
    assert error.template % error.values == str(error)


PIECES = ["Hours", "Meter", "Unit", "Event", "Date", "n", "Fixes", "gap", "F", "S", "End", "new meter", "A"]
PIECES += ["", "0", "1", "2", "30", "1.234", "1,5", "-1", "1e999", "²", "2024-01-02", "3/4/24", "h", "Total"]


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1, max_size=4), max_size=6), st.sampled_from(",;"))
def test_any_grid_is_read_or_refused(grid, separator):
    try:
        log = read("\n".join(separator.join(row) for row in grid))
    except ReadError as error:
        message = str(error)
    else:
        message = "read"
        assert all(0 <= time <= unit.test_time for unit in log.units for time in unit.test_times)
    assert message


def test_a_header_that_comes_again_loses_no_rows():
    text = "Date,Unit\n2024-01-01,A\n2024-01-03,A\nDate,Unit\n2024-01-09,A\n"
    assert times(text, calendar=True)[0] == [0, 2, 8]
    assert times("\n".join([HEADER, *ROWS[:2], HEADER.upper(), *ROWS[2:]])) == EXPECTED


def test_a_table_above_the_one_that_is_read_is_mentioned():
    assert "from row 5" in notes("Unit,Hours\nA,10\nA,20\nUnit,Hours,Description\nA,30,Leak\n")
