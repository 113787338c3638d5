"""Makes libreoffice.xlsx beside this file, by letting LibreOffice compute and save a workbook. It needs
libreoffice-calc-nogui, which is too large for `make test` to install."""
from __future__ import annotations

import datetime
import subprocess
import tempfile
from pathlib import Path

import openpyxl


def main() -> None:
    book = openpyxl.Workbook()
    book.active.title = "About"
    book.active.append(["Made for fftd's tests, version", 1])
    log = book.create_sheet("Log")
    log.append(["When", "Elapsed", "Wave", "Checked"])
    for row in range(2, 34):
        when = datetime.datetime(2024, 2, 29, 23, 59, 58) if row == 2 else f"=A{row - 1}+0.125/86400"
        checked = "=1/0" if row == 9 else f"=ROW()-{row % 2}"
        log.append([when, f"=A{row}-$A$2", "=3*COS(PI()*(ROW()-2)/2)", checked])
        log.cell(row, 1).number_format = "dd/mm/yyyy hh:mm:ss.000"
        log.cell(row, 2).number_format = "0.00E+00"
    with tempfile.TemporaryDirectory() as folder:
        book.save(source := Path(folder, "libreoffice.xlsx"))
        subprocess.run(["soffice", f"-env:UserInstallation=file://{folder}/profile", "--headless",
                        "--convert-to", "xlsx", "--outdir", Path(__file__).parent, source], check=True)


if __name__ == "__main__":
    main()
