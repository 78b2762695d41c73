"""The one process of `fracas serve`, on SQLite, stopped in the middle of its work."""

import signal

from fracas.importing.staging import BATCH

from ..crews import Crews
from ..server import eventually

ROWS = BATCH + 50
CONFIRM_AN_IMPORT = f"""
from fracas.importing.jobs import receive
from fracas.reading import Choices
rows = "".join(f"R-1,{{1100 + n / 10}},Row {{n}}\\n" for n in range(1, {ROWS} + 1))
member = Member.objects.get(system__key="radar", user__username="engineer")
receive(member, "log.csv", ("Unit,Meter,Description\\n" + rows).encode(), Choices(), store=True)
"""
HALT_IN_THE_SECOND_BATCH = f"""
CREATE TRIGGER halt AFTER UPDATE OF rows_done ON fracas_import WHEN NEW.rows_done > {BATCH} BEGIN
  SELECT count(*) FROM (WITH RECURSIVE loop AS (SELECT 1 UNION ALL SELECT 1 FROM loop) SELECT * FROM loop);
END
"""


def test_saves_outlive_a_kill_a_sigterm_and_a_ctrl_c(demo):
    with Crews(demo.start(), "radar", "R-1") as crews:
        for how, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGTERM, 0), (signal.SIGINT, 0)):
            crews.save_more()
            crews.refusals.clear()
            assert demo.stop(how) == status
            assert "Traceback" not in demo.log.read_text()
            assert set(eventually(lambda: crews.refusals)) == {"no answer"}
            demo.start()
        crews.save_more()
    crews.check()
    assert crews.send(crews.acknowledged[0]) == 201  # as when it was the answer that the kill cut off
    crews.check()


def test_a_kill_amid_an_import_shows_none_of_it_and_then_all_of_it_once(demo):
    sql = demo.sql
    imported = "SELECT count(*), count(DISTINCT description) FROM {} WHERE description LIKE 'Row %'"
    demo.shell(CONFIRM_AN_IMPORT)
    sql(HALT_IN_THE_SECOND_BATCH)
    demo.start()
    eventually(lambda: sql(imported.format("fracas_failure")) == [(BATCH, BATCH)])
    demo.stop(signal.SIGKILL)
    sql("DROP TRIGGER halt")
    assert demo.shell("print(Failure.objects.filter(system__key='radar').count())") == "8\n"

    demo.start()
    seen = set()
    eventually(lambda: seen.add(demo.api("radar/failures")["count"]) or 8 + ROWS in seen)
    assert seen <= {8, 8 + ROWS}
    for table in ("fracas_failure", "fracas_historicalfailure"):
        assert sql(imported.format(table)) == [(ROWS, ROWS)]
    assert sql("SELECT max(number) FROM fracas_failure WHERE description LIKE 'Row %'") == [(8 + ROWS,)]
    status = demo.status("radar")
    assert status["failures"] == 8 + ROWS
    alerts = demo.api("radar/alerts")["results"]
    assert [(each["verdict"], each["state"]) for each in alerts] == [(status["verdict"], "open")]
