"""spurgear.stress: the nominal rating by ISO 6336."""

from __future__ import annotations

import reliopt
from reliopt_spurgear import _contact as contact
from reliopt_spurgear._inputs import Pair
from reliopt_spurgear._iso import stresses as iso


class StressResult(reliopt.Outputs):
    centre_distance: float = reliopt.quantity("mm", description="Centre distance without backlash.")
    contact_ratio: float = reliopt.quantity("", description="Transverse contact ratio.")
    tip_thickness: float = reliopt.quantity("mm", description="Thickness of the thinner tooth tip.")
    curvature_radius: float = reliopt.quantity("mm", description="Relative radius at the pitch point.")
    pitch_pressure: float = reliopt.quantity(
        "MPa", description="Hertz pressure at the pitch point, with one pair of teeth in contact."
    )
    contact_stress: float = reliopt.quantity("MPa", description="Nominal contact stress σ_H0.")
    pinion_root_stress: float = reliopt.quantity("MPa", description="Nominal root stress σ_F0 of the pinion.")
    wheel_root_stress: float = reliopt.quantity("MPa", description="Nominal root stress σ_F0 of the wheel.")
    mass: float = reliopt.quantity("kg", description="Both gears as solid steel discs.")
    factors: dict[str, float] = reliopt.quantity(
        "", description="Z_H, Z_E (in √MPa), Z_eps, Z_B, Z_D, Y_F1, Y_F2, Y_S1 and Y_S2; 1 is the pinion."
    )


class NominalStress(Pair, reliopt.Evaluator):
    """Geometry and nominal stresses of a spur pair by ISO 6336, with every load factor 1."""

    torque: float = reliopt.quantity("N*m", ge=0, le=1e10, description="Torque on the pinion.")

    def evaluate(self) -> StressResult:
        mesh = self.mesh()
        force = contact.tangential_force(mesh, self.torque)
        elasticity = contact.elasticity_factor(self.elastic_modulus, self.poisson_ratio)
        pressure = contact.pitch_pressure(mesh, force, elasticity)
        pinion, wheel = (iso.tooth_root(mesh, gear) for gear in mesh.gears)
        unit_load = force / (self.face_width * self.module)
        return StressResult(
            centre_distance=mesh.centre_distance,
            contact_ratio=mesh.contact_ratio,
            tip_thickness=mesh.tip_thickness,
            curvature_radius=mesh.curvature_radius,
            pitch_pressure=pressure,
            contact_stress=contact.nominal_stress(mesh, force, elasticity),
            pinion_root_stress=unit_load * pinion.form_factor * pinion.stress_correction,
            wheel_root_stress=unit_load * wheel.form_factor * wheel.stress_correction,
            mass=mesh.mass,
            factors={
                "Z_H": contact.zone_factor(mesh),
                "Z_E": elasticity,
                "Z_eps": contact.contact_ratio_factor(mesh),
                "Z_B": iso.single_pair_factor(mesh, mesh.pinion),
                "Z_D": iso.single_pair_factor(mesh, mesh.wheel),
                "Y_F1": pinion.form_factor,
                "Y_F2": wheel.form_factor,
                "Y_S1": pinion.stress_correction,
                "Y_S2": wheel.stress_correction,
            },
        )

    def caveats(self, result: StressResult) -> list[str]:
        return [
            "These stresses are nominal: shocks, speed and misalignment add to them. spurgear.rating has "
            "those."
        ]
