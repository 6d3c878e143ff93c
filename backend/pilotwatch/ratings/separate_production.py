"""Primary energy saving against a power plant and a boiler: equation 4 of the Annex 54 report."""

from pilotwatch.ratings.inputs import efficiency
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section


class SeparateProduction(Section):
    electric_efficiency: float = efficiency("Electric efficiency", hint="After any correction for grid losses")
    thermal_efficiency: float = efficiency("Thermal efficiency")

    def add_saving(self, rating: Rating, electric: float, thermal: float) -> None:
        """From the unit's own efficiencies, in %."""
        separate = electric / self.electric_efficiency + thermal / self.thermal_efficiency
        if self.electric_efficiency > self.thermal_efficiency:
            rating.doubt(
                "references_swapped",
                "The reference power plant is more efficient than the boiler. Are the two swapped?",
            )
        formula = "1 − 1 / (ηel / ηel,ref + ηth / ηth,ref), eq. 4"
        rating.result("primary_energy_saving", "Primary energy saving", 100 * (1 - 1 / separate), "%", formula)
