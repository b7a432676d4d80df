import re
from pathlib import Path

import doe_teach as doe

ROOT = Path(__file__).parent.parent


def test_the_readme_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1], {})
    assert "Trebi" in capsys.readouterr().out


def test_the_reference_names_every_public_call():
    text = (ROOT / "docs/library.md").read_text("utf-8")
    assert [name for name in doe.__all__ if name not in text] == []
