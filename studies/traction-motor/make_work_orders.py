"""Writes work-orders.xlsx: a synthetic maintenance log of 60 motors, drawn from three published Weibull fits.

The fits are those of Mikhaylov, Muravlev and Fedyanin (2014) for trolleybus traction motors.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter

FITS = {"rotor": (794.39, 0.916), "stator": (1158.0, 1.151), "bearings": (1028.0, 0.96)}
MOTORS = 60
EXPORTED = datetime(2025, 12, 31)
HOURS_IN_SERVICE = (2000, 5000)
OVERHAUL_AGE = 2500
INSPECTION_INTERVAL = 2000


def work_orders(rng: np.random.Generator) -> list[tuple[datetime, str, str, str]]:
    """A part is renewed when it fails or reaches the age for an overhaul. An inspection renews nothing."""
    orders = []
    for number in range(1, MOTORS + 1):
        motor, in_service = f"TM-{number:03}", rng.uniform(*HOURS_IN_SERVICE)
        events = [
            (hours, "", "Inspection")
            for hours in range(INSPECTION_INTERVAL, int(in_service), INSPECTION_INTERVAL)
        ]
        for part, (scale, shape) in FITS.items():
            hours, work = 0.0, "Installation"
            while hours < in_service:
                events.append((hours, part, work))
                life = max(0.1, scale * rng.weibull(shape))
                hours += min(life, OVERHAUL_AGE)
                work = "Breakdown" if life < OVERHAUL_AGE else "Overhaul"
        for hours, part, work in events:
            orders.append((EXPORTED - timedelta(minutes=round(60 * (in_service - hours))), motor, part, work))
    return sorted(orders)


if __name__ == "__main__":
    with xlsxwriter.Workbook(
        Path(__file__).with_name("work-orders.xlsx"), {"default_date_format": "yyyy-mm-dd hh:mm"}
    ) as book:
        sheet, bold = book.add_worksheet("Work orders"), book.add_format({"bold": True})
        sheet.set_column(0, 4, 17)
        sheet.write(
            0, 0, "Traction motor work orders: synthetic and illustrative, not from a real fleet", bold
        )
        sheet.write_row(2, 0, ["Order", "Date", "Motor", "Part", "Work"], bold)
        for index, order in enumerate(work_orders(np.random.default_rng(2014))):
            sheet.write_row(3 + index, 0, [f"WO-{10001 + index}", *order])
