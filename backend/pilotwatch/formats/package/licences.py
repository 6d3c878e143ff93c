"""The licences that a package's maker can choose from, by their SPDX ids."""

from typing import Literal, NamedTuple

LicenceId = Literal[
    "none", "CC-BY-4.0", "CC-BY-SA-4.0", "CC-BY-NC-4.0", "CC0-1.0", "ODC-By-1.0", "ODbL-1.0", "PDDL-1.0"
]


class Licence(NamedTuple):
    title: str
    address: str | None


_CC, _ODC = "https://creativecommons.org", "https://opendatacommons.org/licenses"

LICENCES: dict[LicenceId, Licence] = {
    "none": Licence("No licence: all rights reserved", None),
    "CC-BY-4.0": Licence("Creative Commons Attribution 4.0", f"{_CC}/licenses/by/4.0/"),
    "CC-BY-SA-4.0": Licence("Creative Commons Attribution-ShareAlike 4.0", f"{_CC}/licenses/by-sa/4.0/"),
    "CC-BY-NC-4.0": Licence("Creative Commons Attribution-NonCommercial 4.0", f"{_CC}/licenses/by-nc/4.0/"),
    "CC0-1.0": Licence("Creative Commons Zero 1.0", f"{_CC}/publicdomain/zero/1.0/"),
    "ODC-By-1.0": Licence("Open Data Commons Attribution License 1.0", f"{_ODC}/by/1-0/"),
    "ODbL-1.0": Licence("Open Data Commons Open Database License 1.0", f"{_ODC}/odbl/1-0/"),
    "PDDL-1.0": Licence("Open Data Commons Public Domain Dedication and License 1.0", f"{_ODC}/pddl/1-0/"),
}
