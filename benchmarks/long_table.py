"""Measure how the time to read every day of a site table grows with its rows.

python benchmarks/long_table.py
"""

import datetime
import random
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from evrp_cli.formats.instance import InstanceFile

ORDERS_A_DAY = 100
VAN = {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1.6, "kg_per_l": 2.63}


def write_table(path: Path, days: int) -> None:
    rng = random.Random(1)
    lines = ["Delivery date,id,lat,lon,Weight (kg),Service (min),Time window", ",depot,52,6,,,7:00-19:00"]
    for number in range(days * ORDERS_A_DAY):
        day = datetime.date(2026, 1, 5) + datetime.timedelta(days=number // ORDERS_A_DAY)
        position = f"{rng.uniform(51.8, 52.2):.5f},{rng.uniform(5.7, 6.3):.5f}"
        figures = f"{rng.uniform(5, 200):.1f},{rng.randint(5, 20)},{rng.randint(8, 12)}:00-17:00"
        lines.append(f"{day},order-{number},{position},{figures}")
    path.write_text("\n".join(lines))


def seconds_to_read(path: Path) -> float:
    start = time.process_time()
    keys = {"sites": str(path), "depot": "depot", "travel": {"speed_kmh": 40}, "vehicles": {"van": VAN}}
    file = InstanceFile(keys)
    for day in file.days():
        file.resolve({"day": day})
    return time.process_time() - start


def main() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "orders.csv"
        for days in (1, 25, 250):  # the first warms up
            write_table(path, days)
            seconds = seconds_to_read(path)
            if days > 1:
                print(f"{days} days: {seconds:.2f} s, {1000 * seconds / days:.1f} ms a day")


if __name__ == "__main__":
    main()
