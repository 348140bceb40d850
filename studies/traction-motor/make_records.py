"""Writes records.xlsx: synthetic records of 60 motors, drawn from three published Weibull fits.

The fits are those of Mikhaylov, Muravlev and Fedyanin (2014) for trolleybus traction motors.
"""

from pathlib import Path

import numpy as np
import xlsxwriter

FITS = {"rotor": (794.39, 0.916), "stator": (1158.0, 1.151), "bearings": (1028.0, 0.96)}
MOTORS = 60
HOURS_OBSERVED = (2000, 5000)


def records(rng: np.random.Generator) -> list[tuple[str, str, float, str]]:
    """A failed part is renewed. The one that runs when observation ends is a suspension."""
    rows = []
    for number in range(1, MOTORS + 1):
        motor, observed = f"{number:03}", rng.uniform(*HOURS_OBSERVED)
        for part, (scale, shape) in FITS.items():
            left = observed
            while (life := max(0.1, round(scale * rng.weibull(shape), 1))) < left:
                rows.append((motor, part, life, "failed"))
                left -= life
            rows.append((motor, part, round(left, 1), "suspended"))
    return rows


if __name__ == "__main__":
    with xlsxwriter.Workbook(Path(__file__).with_name("records.xlsx")) as book:
        sheet, bold = book.add_worksheet("Records"), book.add_format({"bold": True})
        sheet.set_column(0, 3, 12)
        sheet.write(0, 0, "Traction motor records: synthetic and illustrative, not from a real fleet", bold)
        sheet.write_row(2, 0, ["Motor", "Part", "Time (h)", "Status"], bold)
        for index, row in enumerate(records(np.random.default_rng(2014)), 3):
            sheet.write_row(index, 0, row)
