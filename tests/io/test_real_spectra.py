"""Impedance spectra from pyDRTtools and impedance.py. Set LAB_DATA to a folder that has them."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import symriesz as sr

FOLDER = Path(os.environ.get("LAB_DATA", ""))
pytestmark = pytest.mark.skipif(not os.environ.get("LAB_DATA"), reason="LAB_DATA is not set")

# The columns, the count of rows, and the first row.
SPECTRA = {
    "1ZARC.csv": (("Freq", "Real", "Imag"), 81, (0.01, 59.204, 0.59133)),
    "LIB_data.txt": ((0, 1, 2), 107, (999.04, 0.11236, 0.0031827)),
    "exampleData.csv": ((0, 1, 2), 66, (0.0031623, 0.049500, -0.020439)),
    "exampleDataAutolab.txt": ((0, 4, 5), 41, (10000, 0.013786, 0.0071919)),
    "exampleDataBioLogic.mpt": (("freq/Hz", "Re(Z)", "-Im(Z)"), 43, (1000.3, 65.471, 0.38999)),
    "exampleDataCHInstruments.txt": (("Freq/Hz", "Z'/ohm", 'Z"/ohm'), 73, (99610, 98.91, -2.748)),
    "exampleDataGamry.DTA": (("Freq", "Zreal", "Zimag"), 72, (200015.6, 825.86, -1367.2)),
    "exampleDataZPlot.z": (("Freq(Hz)", "Z'(a)", "Z''(b)"), 21, (300000, 147.77, -11.335)),
}


@pytest.mark.parametrize("name", SPECTRA)
def test_the_rows_are_found(name):
    (node, value, imag), count, first = SPECTRA[name]
    data = sr.read_data(FOLDER / name, node=node, value=value, imag=imag)
    rows = np.array([data.nodes, data.values, data.imag], dtype=float).T
    assert len(rows) == count and rows[0] == pytest.approx(first, rel=5e-5)


def test_a_lithium_ion_cell_is_fitted_from_its_problem_file(tmp_path):
    shutil.copy(FOLDER / "LIB_data.txt", tmp_path)
    problem = sr.load_problem(shutil.copy(Path(__file__).with_name("lithium_cell.toml"), tmp_path))
    f = sr.solve(problem)

    # The impedance of the solution, by a quadrature of our own.
    hertz, real, imaginary = np.loadtxt(tmp_path / "LIB_data.txt").T
    u, weights = np.polynomial.legendre.leggauss(1000)
    t, s = 0.1 * 1e4**u, 2j * np.pi * hertz
    gamma = np.array(f(t), dtype=float)
    model = (weights * np.log(1e4) * gamma / (1 + s[:, None] * t)).sum(axis=1)
    model += float(f.extra["R"]) + s * float(f.extra["L"])
    misfit = np.sqrt(np.mean(np.abs(model - real - 1j * imaginary) ** 2))
    print(f"misfit {misfit:.2e} ohm rms; {f.extra}")
    assert gamma.min() >= 0 and misfit < 1.3e-4  # what pyDRTtools reaches
