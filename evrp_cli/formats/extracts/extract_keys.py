"""The instance's keys that name a map extract, and the vehicle that drives on its roads."""

from typing import Annotated, NamedTuple

from pydantic import Field

from evrp_cli.model.fields import NOT_A_FLAG, Strict


class VehicleSize(NamedTuple):
    """What decides which roads are open."""

    height_m: float
    weight_t: float

    def __str__(self) -> str:
        return f"a vehicle of {self.height_m:g} m and {self.weight_t:g} t"


class ExtractKeys(Strict):
    """The upper limits catch centimetres, kilograms and percentages."""

    osm: Annotated[str, Field(min_length=1)] | None = None
    """An OpenStreetMap extract (.osm.pbf or .osm) that gives both matrices. It needs the extra `roads`."""
    time_factor: Annotated[float, Field(gt=0, le=10), NOT_A_FLAG] = 1
    """Multiplies the times from osm or time_matrix: 1.15 is a van that takes 15% longer than they say."""
    vehicle_height_m: Annotated[float, Field(gt=0, le=10), NOT_A_FLAG] = 2.6
    """With osm: roads with a lower height limit are closed."""
    vehicle_weight_t: Annotated[float, Field(gt=0, le=100), NOT_A_FLAG] = 3.5
    """With osm: roads with a lower weight limit are closed."""

    @property
    def vehicle_size(self) -> VehicleSize:
        return VehicleSize(float(self.vehicle_height_m), float(self.vehicle_weight_t))

    @property
    def extract_identity(self) -> tuple[str | None, float, VehicleSize | None]:
        """Equal for two instances whose roads are found alike."""
        return self.osm, self.time_factor, self.vehicle_size if self.osm else None
