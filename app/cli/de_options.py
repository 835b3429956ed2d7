"""The options of `de-1` to `de-8` and `random`, which `solve` and `compare` share."""

from typing import Annotated, Any, NamedTuple

import typer

from rmtp.heuristics.de.options import DEOptions


def _option(symbol: str, meaning: str, default: object) -> Any:
    return typer.Option(metavar=symbol, help=f"de-*: {meaning} ({default}).")


Population = Annotated[int | None, _option("NP", "vectors", DEOptions.population)]
Scale = Annotated[float | None, _option("F", "mutation scale", DEOptions.scale)]
Crossover = Annotated[float | None, _option("CR", "crossover rate", DEOptions.crossover)]
Disturbance = Annotated[float | None, _option("K", "K of Equation (40)", DEOptions.disturbance)]
Cooling = Annotated[str | None, _option("HOW", "linear or ratio", DEOptions.cooling)]
TruckOrder = Annotated[str | None, _option("HOW", "run, vector or keys", DEOptions.truck_order)]
Decoder = Annotated[str | None, _option("HOW", "look-ahead or in-turn", DEOptions.decoder)]
Generations = Annotated[
    int | None, _option("G", "generations, or 0 for no limit", DEOptions.generations)
]


class DEFlags(NamedTuple):
    """None is a flag that was not given."""

    population: int | None
    scale: float | None
    crossover: float | None
    disturbance: float | None
    cooling: str | None
    truck_order: str | None
    decoder: str | None
    generations: int | None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None}

    def applied_to(self, base: DEOptions) -> DEOptions:
        changes = self.given()
        if self.generations == 0:
            changes["generations"] = None
        return DEOptions(**base.stated() | changes)
