"""Systems of blocs of like banks, and their exact chances of a crisis by quadrature."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import special, stats


@dataclass(frozen=True)
class Blocs:
    """A row for each bloc: banks, PD, correlation within, size. The blocs' factors have the correlation `across`."""

    rows: tuple
    across: float = 0.0

    @classmethod
    def seeded(cls, blocs, seed):
        draw = np.random.default_rng([blocs, seed])
        rows = tuple(
            (
                int(draw.integers(3, 36 // blocs + 3)),
                10 ** draw.uniform(-4, -0.9),
                draw.choice([0.02, 0.1, 0.3, 0.6, 0.9]),
                draw.uniform(50, 300),
            )
            for _ in range(blocs)
        )
        return cls(rows, draw.choice([0, 0.3]))

    def by_bank(self, column):
        return np.repeat([float(row[column]) for row in self.rows], [row[0] for row in self.rows])

    @property
    def correlation(self):
        bloc, loadings = np.repeat(range(len(self.rows)), [row[0] for row in self.rows]), self.by_bank(2) ** 0.5
        return np.outer(loadings, loadings) * np.where(bloc[:, None] == bloc, 1, self.across) + np.diag(1 - loadings**2)

    def outcomes(self):
        """For every count of failures in each bloc: its probability, the failed banks' size, and their number."""
        factor, world = np.linspace(-12, 12, 1201), np.linspace(-10, 10, 81)
        given = stats.norm.pdf(factor, self.across**0.5 * world[:, None], (1 - self.across) ** 0.5) * 0.02
        counts, chances = [np.arange(row[0] + 1) for row in self.rows], []
        for failed, (banks, pd, within, _) in zip(counts, self.rows, strict=True):
            distance = ((special.ndtri(pd) - within**0.5 * factor) / (1 - within) ** 0.5)[:, None]
            each = special.ndtr(distance) ** failed * special.ndtr(-distance) ** (banks - failed)
            chances.append(given @ (special.comb(banks, failed) * each))
        joint = sum(
            weight * reduce(np.multiply.outer, rows)
            for weight, *rows in zip(stats.norm.pdf(world) * 0.25, *chances, strict=True)
        )
        sizes = [failed * row[3] for failed, row in zip(counts, self.rows, strict=True)]
        return joint, reduce(np.add.outer, sizes), reduce(np.add.outer, counts)

    def exact(self, share):
        """DIP with an LGD of 1, SIV and SIN."""
        joint, size, number = self.outcomes()
        distress = size >= share * size.max() * (1 - 1e-9)
        beyond = [joint[each > share * each.max() * (1 + 1e-9)].sum() for each in (size, number)]
        return np.array([(joint * size)[distress].sum(), *beyond])
