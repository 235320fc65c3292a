"""The simulated measurements of reference/laboratory.json, and more of their kinds."""

import numpy as np
import sympy as sp
from support import reference

import symriesz as sr

GIVEN = {case["name"]: case for case in reference("laboratory")}


def _lognormal(area, centre, width):
    return f"{area}*exp(-log(t/{centre})**2/(2*{width}**2))/({width}*sqrt(2*pi))"


def _peak(height, centre, width):
    return f"{height}*exp(-(t-{centre})**2/(2*{width}**2))"


def _cole_cole(size, time, power):
    angle = f"pi*(1-{power})"
    return f"{size}*sin({angle})/(2*pi*(cosh({power}*log(t/{time}))-cos({angle})))"


def _case(kernel, domain, scale, nodes, noise, parts, **extra):
    nodes = [float(f"{node:.8g}") for node in nodes]
    extra = {name: {"shape": shape, "value": value} for name, (shape, value) in extra.items()}
    stated = {"kernel": kernel, "domain": domain, "scale": scale, "nodes": nodes}
    return stated | {"noise": noise, "exact": "+".join(parts), "extra": extra}


DECAY, IMPEDANCE, SCATTERING, ABEL = (
    GIVEN[name]["kernel"] for name in ("relaxation", "impedance", "scattering", "rings")
)
INVENTED = {
    "three pools": _case(
        DECAY, [1e-4, 20], "log", np.geomspace(5e-4, 8, 120), 5e-4,
        [_lognormal(0.3, 0.005, 0.4), _lognormal(0.5, 0.08, 0.35), _lognormal(0.2, 1.2, 0.3)],
    ),
    "lifetimes": _case(
        DECAY, [0.02, 100], "log", np.linspace(0.05, 40, 256), "poisson",
        [_lognormal(30000, 0.8, 0.3), _lognormal(10000, 5, 0.25)], dark=("1", 8),
    ),
    "recovery": _case(
        "(1-2*exp(-x/t))/t", [1e-3, 30], "log", np.geomspace(1e-3, 15, 32), 0.003,
        [_lognormal(0.7, 0.3, 0.7), _lognormal(0.3, 0.02, 0.5)],
    ),
    "two arcs": _case(
        IMPEDANCE, [1e-7, 1e3], "log", np.geomspace(0.1, 1e6, 57), "0.3%",
        [_cole_cole(20, 0.001, 0.85), _cole_cole(35, 0.1, 0.7)], R=("1", 4),
    ),
    "dumbbell": _case(
        SCATTERING, [0, 140], None, np.linspace(0.005, 0.3, 150), "3%",
        [f"t**2*({_peak(0.002, 0, 18)})", _peak(0.6, 80, 13)], background=("1", 0.05),
    ),
    "flame": _case(
        ABEL, [0, 10], None, np.arange(80) / 8, 0.05, [_peak(1, 3, 0.9), _peak(0.6, 6, 0.4)]
    ),
    "faint rings": _case(
        ABEL, [0, 120], None, np.arange(120), "poisson",
        [_peak(3, 35, 3), _peak(1.5, 60, 2), _peak(1, 90, 4)],
    ),
    "lines": _case(
        "1/(pi*(1+(x-t)**2))", [0, 60], None, np.linspace(0, 60, 150), "poisson",
        [_peak(3000, 20, 0.8), _peak(1500, 23, 0.8), _peak(500, 41, 1.5)], dark=("1", 30),
    ),
    "faint line": _case(
        "exp(-(x-t)**2/8)/5", [0, 200], None, np.arange(200), "poisson", [_peak(40, 130, 2)]
    ),
    "few photons": _case(
        DECAY, [0.02, 100], "log", np.linspace(0.05, 40, 200), "poisson", [_lognormal(100, 1, 0.3)]
    ),
    "plateau": _case(
        "exp(-(x-t)**2/18)/sqrt(18*pi)", [0, 100], None, np.arange(1, 100), "1%",
        ["50*(tanh((t-25)/2)-tanh((t-60)/3))", _peak(40, 80, 3)], dark=("1", 10),
    ),
}  # fmt: skip


class Measurement:
    def __init__(self, name):
        self.case = case = (GIVEN | INVENTED)[name]
        shapes = {key: each["shape"] for key, each in case["extra"].items()}
        equation = sr.Equation(case["kernel"], case["nodes"], extra=shapes)
        self.problem = sr.Problem(
            [equation], ("t", *case["domain"]), (0, 0), case["exact"], scale=case["scale"]
        )
        self.system = sr.assemble(self.problem)
        self.t = (np.geomspace if case["scale"] else np.linspace)(*case["domain"], 401)
        self.truth = sp.lambdify(self.problem.domain[0], self.problem.exact)(self.t)
        self.clean = np.array(case["clean"]) if "clean" in case else self._simulated()

    def _simulated(self):
        data, nodes = self.system.rhs(), np.array(self.case["nodes"])
        for each in self.case["extra"].values():
            data = data + each["value"] * sp.lambdify("x", sr.parse_expression(each["shape"]))(
                nodes
            )
        return np.concatenate([data.real, data.imag]) if np.iscomplexobj(data) else data

    @property
    def deviations(self):
        noise, count = self.case["noise"], len(self.case["nodes"])
        if noise == "poisson":
            return np.sqrt(np.maximum(self.clean, 1))
        if not isinstance(noise, str):
            return np.full(len(self.clean), noise)
        moduli = np.linalg.norm(self.clean.reshape(-1, count), axis=0)
        return np.resize(moduli, len(self.clean)) * float(noise[:-1]) / 100

    def draw(self, seed):
        """For a complex kernel, the real parts and then the imaginary parts."""
        generator = np.random.default_rng(seed)
        if self.case["noise"] == "poisson":
            return generator.poisson(self.clean).astype(float)
        return self.clean + self.deviations * generator.standard_normal(len(self.clean))

    def error(self, values):
        return np.linalg.norm(values - self.truth) / np.linalg.norm(self.truth)
