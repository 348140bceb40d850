"""Records for the tests."""

import numpy as np

from reliopt_field._sample import Sample

# NIST/SEMATECH e-Handbook of Statistical Methods, 8.2.2.1.
NIST = "54 187 216 240 244 335 361 373 375 386" + " 500+" * 10
# Abernethy, The New Weibull Handbook.
ABERNETHY = "10+ 30 45+ 49 82 90 96 100+"
HEAVILY_SUSPENDED = "15 40 55" + " 60+" * 500


def rows(text):
    """'30 45+' is a failure at 30 and a suspension at 45."""
    return [{"time": float(word.rstrip("+")), "status": "S" if "+" in word else "F"} for word in text.split()]


def sample(text):
    times, failed = zip(*((row["time"], row["status"] == "F") for row in rows(text)), strict=True)
    return Sample.of(np.array(times), np.array(failed), np.ones(len(times)))


def csv(text):
    return "time,status\n" + "".join(f"{row['time']:g},{row['status']}\n" for row in rows(text))
