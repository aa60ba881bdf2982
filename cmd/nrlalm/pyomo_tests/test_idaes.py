"""IDAES puts its own programs ahead of the PATH, unless it is told what the docs say."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from support import Script

DOCS = Path(__file__).resolve().parents[3] / "docs" / "command.md"


@unittest.skipUnless(importlib.util.find_spec("idaes"), "IDAES is not installed")
class TestIDAES(Script):
    """IDAES, with an ipopt of its own."""

    def found(self) -> str:
        """Return the program that IDAES's default solver calls."""
        script = "from idaes.core.solvers import get_solver; print(get_solver().executable())"
        environment = os.environ | {"IDAES_DATA": str(Path("data").resolve())}
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).splitlines()[-1]

    def test_the_documented_setting_lets_the_link_win(self) -> None:
        """Without the setting, the link is passed over."""
        own = Path("data/bin/ipopt").resolve()
        own.parent.mkdir(parents=True)
        own.touch(mode=0o700)
        self.assertEqual(self.found(), str(own))

        (setting,) = re.findall(r"echo '(.*)' > idaes.conf", DOCS.read_text(encoding="utf-8"))
        Path("idaes.conf").write_text(setting, encoding="utf-8")
        self.assertEqual(self.found(), shutil.which("ipopt"))
