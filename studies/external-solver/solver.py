"""A hollow steel shaft in torsion. Usage: python solver.py INPUT.json OUTPUT.json"""

import json
import math
import sys
from pathlib import Path

SHEAR_MODULUS = 80_000  # MPa
DENSITY = 7.85e-6  # kg/mm³


def solve(diameter, wall, length, torque):
    """Sizes are in mm, and the torque in N·m."""
    bore = diameter - 2 * wall
    if bore < 0:
        return {"infeasible": "the wall is thicker than the radius", "infeasible_by": -bore / diameter}
    polar_moment = math.pi * (diameter**4 - bore**4) / 32
    return {
        "mass": DENSITY * length * math.pi * (diameter**2 - bore**2) / 4,
        "stress": 1000 * torque * diameter / 2 / polar_moment,
        "twist": math.degrees(1000 * torque * length / (SHEAR_MODULUS * polar_moment)),
    }


if __name__ == "__main__":
    inputs = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    Path(sys.argv[2]).write_text(json.dumps(solve(**inputs)), encoding="utf-8")
