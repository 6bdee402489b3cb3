"""Formats that are recognised only to be refused by name."""

import re

from evrp_cli.model.errors import InputError

# These two start with Schneider's table of sites.
_DIALECTS = (
    (
        r"(?im)^[ \t]*m[ \t]+num(Petrol|Electro)?Veh\b",
        "Goeke and Schneider's mixed-fleet format (E-VRPTWMF)",
    ),
    (
        r"(?im)^[ \t]*(k[ \t]+number of vehicle types|\w+[ \t]+Vehicle type \w+ |class[ \t]+capacity\b)",
        "Hiermann's format with several vehicle types",
    ),
)


def refuse_mixed_fleet_dialect(text: str, place: str) -> None:
    for sign, name in _DIALECTS:
        if re.search(sign, text):
            raise InputError(
                f"{place}: {name} is not supported. Schneider's E-VRPTW files, with one vehicle type, are "
                "read; for several types, write a YAML instance, as evrp init does"
            )


def refuse_vroom(text: str, place: str) -> None:
    """The text is searched and not parsed, since its matrices can put it over the limits on YAML."""

    def has_list(key: str) -> bool:
        return bool(re.search(rf'"{key}"\s*:\s*\[', text))

    is_json = text.lstrip().startswith("{")
    if is_json and (has_list("jobs") or has_list("shipments")) and not re.search(r'\bsites"?\s*:', text):
        unmodelled = re.search(r'"shipments"\s*:\s*\[\s*\{', text)
        raise InputError(
            f"{place}: this is a VROOM problem, which is not read. An instance is YAML with sites and "
            "vehicles; save the jobs as a table, and evrp init DIR --from TABLE writes one for it"
            + (". Shipments from one customer to another are not modelled" if unmodelled else "")
        )
