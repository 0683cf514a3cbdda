"""The closed forms of docs/model.md, in nm, s, K and GPa.

Nothing here comes from the engine: the constants are typed from Tables 2 and 3 of the paper, and from Roder's and
Figge's fits of the thermal expansion.
"""

import math
from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ELECTRON_VOLT = 0.1602176634
BOLTZMANN = 8.617333262e-5  # eV/K
PLANCK = 4.135667696e-15  # eV s
GLIDE_VELOCITY = 3e3  # m/s at 1 MPa
UM_PER_HOUR = 1000 / 3600


@dataclass(frozen=True)
class Crystal:
    """A wurtzite crystal at one temperature. Energies are in eV."""

    a: float
    c: float
    c11: float
    c12: float
    c13: float
    c33: float
    c44: float
    atomic_volume: float
    core_radius: float
    core_energy: float
    debye_temperature: float
    glide_activation: float
    pipe_activation: float

    @property
    def shear_modulus(self) -> float:
        return (7 * self.c11 - 5 * self.c12 + 2 * self.c33 + 12 * self.c44 - 4 * self.c13) / 30

    @property
    def poisson_ratio(self) -> float:
        bulk = (2 * self.c11 + 2 * self.c12 + self.c33 + 4 * self.c13) / 9
        return (3 * bulk - 2 * self.shear_modulus) / (6 * bulk + 2 * self.shear_modulus)

    @property
    def biaxial_modulus(self) -> float:
        return self.c11 + self.c12 - 2 * self.c13**2 / self.c33


AT_300_K = {
    "AlN": Crystal(0.3111, 0.4980, 396, 137, 108, 373, 116, 0.01044, 0.83, 17.1, 1462, 3.1, 3.4),
    "GaN": Crystal(0.3189, 0.5186, 367, 135, 103, 405, 95, 0.01142, 0.60, 16.1, 830, 2.1, 3.7),
    "InN": Crystal(0.3538, 0.5706, 223, 115, 92, 224, 48, 0.01546, 0.54, 16.6, 624, 1.2, math.nan),
}
# The coefficient's plateau and the Debye temperature, along a and along c. InN's coefficients are constant.
EXPANSION = {"AlN": ((7.1e-6, 1455), (5.8e-6, 1317)), "GaN": ((6.24e-6, 868), (5.73e-6, 898)),
             "InN": ((3.8e-6, 1e-3), (2.9e-6, 1e-3))}


def midpoints(count: int) -> Array:
    return (np.arange(count, dtype=np.float64) + 0.5) / count


def stretch(plateau: float, debye: float, temperature: float) -> float:
    x, t = debye / temperature, midpoints(200)
    return 1 + plateau * temperature * 3 * x * float(np.mean(t**3 / np.expm1(x * t)))


def crystal(name: str, temperature: float) -> Crystal:
    cold = AT_300_K[name]
    along_a, along_c = (stretch(*fit, temperature) / stretch(*fit, 300) for fit in EXPANSION[name])
    return replace(cold, a=cold.a * along_a, c=cold.c * along_c)


def algan(gallium: float, temperature: float) -> Crystal:
    pairs = zip(astuple(crystal("AlN", temperature)), astuple(crystal("GaN", temperature)))
    return Crystal(*((1 - gallium) * first + gallium * second for first, second in pairs))


def glide_mobility(name: str, temperature: float) -> float:
    """Eq. 22, in m/s per MPa."""
    return GLIDE_VELOCITY * math.exp(-AT_300_K[name].glide_activation / (BOLTZMANN * temperature))


def peierls_stress(material: Crystal, temperature: float) -> float:
    """Eq. 20 and 21 for an edge line of type a on a prism plane."""
    thermal = BOLTZMANN * temperature * ELECTRON_VOLT
    volume_per_atom = math.sqrt(3) / 8 * material.a**2 * material.c
    omega = math.exp(4 * math.pi**2 * thermal / (5 * material.shear_modulus * volume_per_atom))
    width = omega / (1 - material.poisson_ratio)
    return 2 * material.shear_modulus * width * math.exp(-math.pi * math.sqrt(3) * width)


def stiffness_tensor(material: Crystal) -> Array:
    c11, c12, c13, c44 = material.c11, material.c12, material.c13, material.c44
    voigt = np.diag([0, 0, 0, c44, c44, (c11 - c12) / 2])
    voigt[:3, :3] = [[c11, c12, c13], [c12, c11, c13], [c13, c13, material.c33]]
    index = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    return np.asarray(voigt[index[:, :, None, None], index], dtype=np.float64)


def energy_factors(material: Crystal, lean: float) -> Array:
    """B of Eq. 7, for a line that leans from c toward y."""
    psi = 2 * math.pi * midpoints(32)[:, None]
    first, second = np.array([1, 0, 0]), np.array([0, math.cos(lean), -math.sin(lean)])
    m, n = np.cos(psi) * first + np.sin(psi) * second, np.cos(psi) * second - np.sin(psi) * first
    mm, mn, nn = (np.einsum("ai,ijkl,al->ajk", p, stiffness_tensor(material), q) for p, q in ((m, m), (m, n), (n, n)))
    return np.asarray(np.mean(mm - mn @ np.linalg.inv(nn) @ mn.transpose(0, 2, 1), axis=0) / (4 * math.pi))


def lean_of_mixed_line(material: Crystal) -> float:
    """In degrees: the direction in its glide plane in which a line of type a+c has the least energy per height."""
    burgers, leans = np.array([0, material.a, material.c]), np.radians(np.arange(5, 15, 0.02))
    energies = [burgers @ energy_factors(material, lean) @ burgers / np.cos(lean) for lean in leans]
    return math.degrees(leans[np.argmin(energies)])


@dataclass(frozen=True)
class Thread:
    """An edge line of type a that climbs under a growing c-plane surface."""

    force: float
    mobility: float
    core_tension: float
    elastic_tension: float  # Without its logarithm.
    core_radius: float
    growth_rate: float

    @property
    def boundary_layer(self) -> float:
        return math.cbrt(self.mobility * self.core_tension / self.growth_rate)

    @property
    def slope(self) -> float:
        """With core tension alone."""
        return self.force * self.boundary_layer / self.core_tension


def thread(film: Crystal, burgers: float, stress: float, temperature: float, rate_um_h: float) -> Thread:
    thermal = BOLTZMANN * temperature
    jumps = BOLTZMANN * film.debye_temperature / PLANCK * math.exp(-film.pipe_activation / thermal)
    mobility = jumps * film.a * (film.atomic_volume / burgers) ** 2 / (thermal * ELECTRON_VOLT)
    upright, lean = energy_factors(film, 0)[0, 0], 1e-3
    tension = upright + 2 * (energy_factors(film, lean)[0, 0] - upright) / lean**2
    core = 4 * math.pi * film.core_energy * ELECTRON_VOLT / film.shear_modulus * tension
    rate = rate_um_h * UM_PER_HOUR
    return Thread(abs(stress) * burgers, mobility, core, tension * burgers**2, film.core_radius, rate)


def thread_on_aln(film: Crystal, temperature: float, rate_um_h: float) -> Thread:
    burgers = crystal("AlN", temperature).a
    return thread(film, burgers, film.biaxial_modulus * (burgers / film.a - 1), temperature, rate_um_h)


def degrees(slope: float) -> float:
    return math.degrees(math.atan(slope))


def shear_between_edge_lines(material: Crystal, cell: float, places: Array, burgers: Array) -> Array:
    """On each line's glide plane, from all the others and their periodic copies, for endless lines along c.

    The basal plane is isotropic, so this is the Fourier sum of Airy's function, with cores 3 nm wide.
    """
    orders = np.arange(-math.ceil(cell / 5), math.ceil(cell / 5) + 1)
    kx, ky = np.meshgrid(*2 * [2 * math.pi / cell * orders], indexing="ij")
    squared = np.where((kx == 0) & (ky == 0), np.inf, kx**2 + ky**2)
    along_x, along_y = (np.exp(2j * math.pi / cell * np.outer(places[:, axis], orders)) for axis in (0, 1))
    content = [(along_x.conj().T * burgers[:, axis]) @ along_y.conj() for axis in (0, 1)]
    modulus = (material.c11**2 - material.c12**2) / material.c11
    airy = 1j * modulus * (kx * content[1] - ky * content[0]) * np.exp(-4.5 * squared) / (squared * cell) ** 2
    xy, half_difference = (np.sum((along_x @ (factor * airy)) * along_y, axis=1).real
                           for factor in (kx * ky, (ky**2 - kx**2) / 2))
    twice = 2 * np.arctan2(burgers[:, 1], burgers[:, 0])
    return np.asarray(xy * np.cos(twice) + half_difference * np.sin(twice), dtype=np.float64)
