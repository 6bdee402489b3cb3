"""An `overnight` block in words."""

from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.model.spanning.profiles import DAY_H, SAME_TIME_H, Profile, clock
from evrp_cli.report.words.wording import amount, from_to, listed, setting

_MOST_PERIODS = 4


def night_terms(night: Overnight, currency: str) -> dict[str, str]:
    price, shortfall = amount("", currency, "kWh").strip(), night.shortfall_price_per_kwh
    if isinstance(night.grid_kw, dict):
        limit = listed([f"{_profile(kw, 'kW')} at {depot}" for depot, kw in night.grid_kw.items()])
    else:
        limit = _profile(night.grid_kw, "kW", "no limit")
    return {
        "Overnight plugs": f"{setting(night.power_kw)} kW",
        "Grid connection": limit,
        "Overnight price": _profile(night.price_per_kwh, price, "the vehicle's own"),
        "Overnight CO2": _profile(night.grid_kg_per_kwh, "kg/kWh", "the vehicle's own"),
        "Shortfall of the night": "not allowed"
        if shortfall is None
        else f"bought at {setting(shortfall)} {price}",
    }


def _profile(profile: Profile, unit: str, left_out: str = "") -> str:
    if profile is None:
        return left_out
    if isinstance(profile, int | float):
        return f"{setting(profile)} {unit}"
    if len(profile) > _MOST_PERIODS:
        values = [one.value for one in profile]
        said = f"{from_to(f'{min(values):.4g}', f'{max(values):.4g}')} {unit} in {len(profile)} periods"
    else:
        said = listed(
            [f"{one.value:.4g} {unit} from {clock(one.from_h)} to {clock(one.to_h)}" for one in profile]
        )
    has_gaps = sum(one.length_h for one in profile) < DAY_H - len(profile) * SAME_TIME_H
    return said + f", and otherwise {left_out}" * has_gaps
