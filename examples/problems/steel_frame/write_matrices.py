"""Writes the matrices of ../reduced_frame.json, as a finite-element program would export them.

A plane steel frame of ten storeys and three bays, in N, m and kg. Each member is ten Euler-Bernoulli elements
with lumped masses. A node has a horizontal and a vertical displacement and a rotation, and the joints come first:
joint c of floor f (from 0, the first above the ground) has the degrees of freedom from 3 (4 f + c) on.
"""

import collections
import itertools
import math
import pathlib

STOREYS, LINES, PIECES, HEIGHT, SPAN, MODULUS = 10, 4, 10, 3.5, 6.0, 2e11
# Area, second moment, and mass for each metre, which on a beam includes the floor.
COLUMN, BEAM = (0.025, 8e-4, 200.0), (0.012, 6e-4, 3000.0)

Entries = dict[tuple[int, int], float]


def element(section: tuple[float, float, float], length: float, upright: bool) -> Entries:
    """The stiffness between the six degrees of freedom of its two ends."""
    along, across, sign = (1, 0, -1) if upright else (0, 1, 1)
    axial, bending, arm = MODULUS * section[0] / length, MODULUS * section[1] / length**3, sign * length
    entries = {(along + i, along + j): axial * (1 if i == j else -1) for i in (0, 3) for j in (0, 3)}
    rows = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    places = [across, 2, across + 3, 5]
    for i, j in itertools.product(range(4), repeat=2):
        entries[places[i], places[j]] = bending * rows[i][j] * arm ** (i % 2 + j % 2)
    return entries


def assemble() -> tuple[Entries, Entries]:
    stiffness: Entries = collections.defaultdict(float)
    mass: Entries = collections.defaultdict(float)
    inner = itertools.count(STOREYS * LINES)
    members = [(joint - LINES, joint, True) for joint in range(STOREYS * LINES)]
    members += [(joint - 1, joint, False) for joint in range(STOREYS * LINES) if joint % LINES > 0]
    for first, last, upright in members:
        section, length = (COLUMN, HEIGHT / PIECES) if upright else (BEAM, SPAN / PIECES)
        for ends in itertools.pairwise([first, *itertools.islice(inner, PIECES - 1), last]):
            dofs = [3 * node + k for node in ends for k in range(3)]  # Negative on the ground.
            for (i, j), value in element(section, length, upright).items():
                stiffness[dofs[i], dofs[j]] += value
            for dof in dofs:
                mass[dof, dof] += section[2] * length / 2 * (length**2 / 12 if dof % 3 == 2 else 1)
    return mass, stiffness


def write(path: pathlib.Path, matrix: Entries, size: int) -> None:
    lower = [(i, j, value) for (i, j), value in sorted(matrix.items()) if i >= j >= 0 and not math.isclose(value, 0)]
    lines = ["%%MatrixMarket matrix coordinate real symmetric", f"{size} {size} {len(lower)}"]
    path.write_text("\n".join(lines + [f"{i + 1} {j + 1} {value:.13g}" for i, j, value in lower]) + "\n")


def main() -> None:
    folder = pathlib.Path(__file__).parent
    mass, stiffness = assemble()
    size = max(mass)[0] + 1
    write(folder / "mass.mtx", mass, size)
    write(folder / "stiffness.mtx", stiffness, size)
    (folder / "horizontal.csv").write_text("1\n0\n0\n" * (size // 3))


if __name__ == "__main__":
    main()
