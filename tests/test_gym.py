import numpy as np
import psutil
import pytest
from gymnasium.utils.env_checker import check_env
from helpers import short

from chp_cosim import InputError
from chp_cosim.gym import ChpEnv

TARIFF = {"import_per_kwh": 0.30, "export_per_kwh": 0.08, "fuel_per_kwh": 0.08, "cost_per_start": 0.10}
ENGINES = ["energyplus", "fast"]


@pytest.mark.parametrize("engine", ENGINES)
def test_gymnasiums_own_checker(engine):
    before = psutil.Process().children()
    with ChpEnv(short(engine=engine, period__step_minutes=15), episode_days=1) as env:
        check_env(env, skip_render_check=True)
    assert psutil.Process().children() == before


@pytest.mark.parametrize(
    ("engine", "reward", "key"),
    [("energyplus", "cost", "operating_cost"), ("fast", "primary-energy", "primary_energy_kwh")],
)
def test_the_rewards_add_up_to_the_summarys_figure(engine, reward, key):
    env = ChpEnv(short(engine=engine, tariff=TARIFF, period__end="01-01"), reward=reward, unmet_penalty=0)
    env.reset(seed=0)
    env.action_space.seed(0)
    steps = [env.step(env.action_space.sample()) for _ in range(96)]
    assert [truncated for *_, truncated, _ in steps] == [False] * 95 + [True]
    assert -sum(step[1] for step in steps) == pytest.approx(env.result.summary[key], rel=2e-3)
    with pytest.raises(InputError, match="reset"):
        env.step(np.zeros(1))


def test_the_seed_chooses_the_day():
    with ChpEnv(short(engine="fast", period__end="01-04"), episode_days=1) as env:
        first = [env.reset(seed=seed)[0].tobytes() for seed in (0, 0, 1, 2, 3, 11)]
    assert first[0] == first[1]
    assert len(set(first)) > 1


def test_a_reward_without_prices_is_refused():
    with pytest.raises(InputError, match="price"):
        ChpEnv(short(engine="fast"), reward="cost").reset()
