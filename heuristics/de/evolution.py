"""The compiled parts behind a plain Python face: decode one vector, or evolve a population."""

import numpy as np

from rmtp.heuristics.de.decoder import Score
from rmtp.heuristics.de.engine import evaluate_all, evolve, first_population
from rmtp.heuristics.de.operators import temperature
from rmtp.heuristics.de.options import CONTROL, VARIANTS, DEOptions, trials_per_vector
from rmtp.heuristics.de.workspace import drafts, new_workspace
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import Floats, Ints, to_arrays
from rmtp.model.numeric.references import by_reference
from rmtp.model.optional_rules import DAIRY_RULES, decline_uncovered
from rmtp.model.plan import Plan
from rmtp.model.schedule import schedule
from rmtp.model.validator import certified_cost

_COST_NOISE = 1e-12
"""The same rounds, added up in another order, can differ by this share. That is no improvement."""


class Decoder:
    """The paper's decoder for one day, as one of `DECODERS` completes it."""

    def __init__(self, day: Day, decoder: str) -> None:
        self.day, self._name = day, decoder
        decline_uncovered(day, "Differential evolution", DAIRY_RULES)
        self.arrays = to_arrays(day)
        self.work = new_workspace(self.arrays, looks_ahead=decoder == "look-ahead")
        self.references = by_reference(self.arrays), by_reference(self.work)
        self._scores = np.zeros((1, 2))

    def __reduce__(self) -> tuple[type["Decoder"], tuple[Day, str]]:
        """A copy is made anew, since the references hold this one's addresses."""
        return Decoder, (self.day, self._name)

    def score(self, keys: Floats, truck_order: Ints) -> Score:
        evaluate_all(*self.references, keys[None], truck_order[None], self._scores)
        return Score(*self._scores[0].tolist())

    def plan(self, keys: Floats, truck_order: Ints) -> Plan:
        """It keeps every rule, except `supply` if the vector leaves milk behind."""
        self.score(keys, truck_order)
        return schedule(self.day, self.arrays, drafts(self.arrays, self.work))


class Evolution:
    """A population, and the best vector that it has ever held: disturb selection can lose it."""

    def __init__(self, day: Day, method: str, options: DEOptions, seed: int) -> None:
        self._decoder = decoder = Decoder(day, options.decoder)
        self._method, self._options = method, options
        self._rng = np.random.default_rng(seed)
        self._population = first_population(decoder.work, options, self._rng)
        self.best = Score(np.inf, np.inf)
        self._evaluate_all()

    def step(self, generation: float, last: float) -> None:
        """Run generation G of MaxG."""
        if self._method == CONTROL:
            self._draw_afresh()
        else:
            self._evolve(generation, last)

    def _draw_afresh(self) -> None:
        population = self._population
        for _ in range(trials_per_vector(CONTROL)):
            self._rng.random(out=population.keys)
            if self._options.truck_order == "vector":
                self._rng.permuted(population.truck_orders, axis=1, out=population.truck_orders)
            self._evaluate_all()

    def _evolve(self, generation: float, last: float) -> None:
        options, variant = self._options, VARIANTS[self._method]
        disturbance = float(options.disturbance) if variant.disturb else 0.0
        best_row = evolve(
            *self._decoder.references,
            self._population,
            self._rng,
            float(options.scale),
            float(options.crossover),
            variant.move,
            temperature(generation, last, disturbance, options.cooling),
        )
        self._keep_if_best(best_row)

    def best_plan(self, source: str) -> tuple[Plan, float]:
        """The best vector's plan, and the validator's cost of it."""
        plan = self._decoder.plan(*self._best_vector)
        return plan, certified_cost(self._decoder.day, plan, source)

    def _evaluate_all(self) -> None:
        decoder, (keys, truck_orders, scores, *_) = self._decoder, self._population
        self._keep_if_best(evaluate_all(*decoder.references, keys, truck_orders, scores))

    def _keep_if_best(self, row: int) -> None:
        population = self._population
        score = Score(*population.scores[row].tolist())
        if score < (self.best.milk_left, self.best.cost * (1 - _COST_NOISE)):
            self.best = score
            self._best_vector = population.keys[row].copy(), population.truck_orders[row].copy()
