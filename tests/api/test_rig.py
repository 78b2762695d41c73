"""The example in docs/api.md, against a real server."""

import re
import subprocess
import sys

from ..server import PATIENCE, ROOT


def test_the_docs_rig_posts_once_however_often_it_runs(demo):
    (script,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)
    demo.start()
    demo.tokens["crew"] = token = demo.fracas("token", "crew", "--name", "Rig 3").stdout.strip()
    environment = demo.environment | {"FRACAS_URL": demo.url, "FRACAS_TOKEN": token, "no_proxy": "127.0.0.1"}
    readings = demo.api("radar/readings")["count"]
    for _run in range(2):
        ran = subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True, timeout=PATIENCE
        )
        assert (ran.stderr, ran.stdout) == ("", "Stored F-9\n")
    status = demo.status("radar")
    assert (status["failures"], status["test_time"], status["verdict"]) == (9, 1200, "extend")
    assert demo.api("radar/readings")["count"] == readings + 1
