import pytest

from chp_cosim import Scenario


@pytest.fixture(scope="session")
def house():
    """A priced year of a house on the grid, from round figures."""
    return Scenario().with_values(
        {
            "engine": "fast",
            "period.step_minutes": 60,
            "demand": {"electricity_kwh": 12000, "space_heating_kwh": 30000, "hot_water_kwh": 8000},
            "chp.rated_power_w": 2000,
            "tank.volume_m3": 1.0,
            "boiler.capacity_w": 25000,
            "tariff": {"import_per_kwh": 0.35, "export_per_kwh": 0.15, "fuel_per_kwh": 0.07},
            "economics": {
                "currency": "EUR",
                "chp": {"price": 2000, "price_per_kw": 2000, "upkeep_per_kwh": 0.02, "life_hours": 100000},
                "tank": {"price_per_m3": 1000},
                "boiler": {"price": 3000, "upkeep_share": 0.02},
                "other": {"flue": {"price": 500, "in_baseline": True}, "meter": {"price": 300}},
            },
        }
    )


@pytest.fixture(scope="session")
def cabin():
    """A priced year off the grid, with PV, wind and a lossless battery."""
    return Scenario.load(
        "offgrid-house",
        {
            "demand": {"electricity_kwh": 713},
            "immersion_heater": None,
            "wood_stove": None,
            "wind.turbine": "bergey-excel-1-field",
            "economics": {
                "discount_rate": 0,
                "pv": {"price_per_kw": 15000},
                "wind": {"price_each": 50000, "upkeep_share": 0.01},
                "battery": {"price_per_kwh": 1500},
            },
        },
    )
