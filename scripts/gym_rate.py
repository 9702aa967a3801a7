"""Time whole episodes of a Gymnasium environment, and print the figures as JSON. The benchmark's `gym` part runs this.

The first argument is `sinergym` or `chp_cosim`, and the second is JSON with the arguments of that function. Each
imports only its own package, because Sinergym needs another Python.
"""

import json
import os
import sys
import time
import warnings
from collections.abc import Callable

import gymnasium
import numpy as np


def cpu_s() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def rates(env: gymnasium.Env, policy: Callable[[np.ndarray], object], episodes: int = 1) -> dict[str, float]:
    """Steps a second by the clock and by the CPU time of all processes, with each episode's reset and end."""
    steps, began_s, used_s = 0, time.perf_counter(), cpu_s()
    for _ in range(episodes):
        observation, over = env.reset()[0], False
        while not over:
            observation, _, ended, truncated, _ = env.step(policy(observation))
            steps, over = steps + 1, ended or truncated
    env.close()
    return {"steps": steps, "clock": steps / (time.perf_counter() - began_s), "cpu": steps / (cpu_s() - used_s)}


def sinergym(folder: str, idd_folder: str, weather: str, month: int, day: int) -> dict[str, float]:
    """Its five-zone office with constant set points, from 1 January to this day."""
    os.chdir(folder)
    os.environ["EPLUS_PATH"] = idd_folder
    config = {"runperiod": (1, 1, 1991, day, month, 1991), "timesteps_per_hour": 4}
    env = gymnasium.make("sinergym:Eplus-5zone-mixed-continuous-v1", weather_files=weather, building_config=config)
    set_points_c = np.array([21.0, 25.0], np.float32)
    return rates(env, lambda _: set_points_c)


def chp_cosim(values: dict, episodes: int = 1) -> dict[str, float]:
    """The scenario with these values, under a thermostat on the tank. The fast engine also times resets, in ms."""
    from chp_cosim import ResultWarning, Scenario

    warnings.simplefilter("ignore", ResultWarning)
    scenario = Scenario().with_values(values)
    env = gymnasium.make("chp_cosim.gym:chp_cosim/Chp-v0", scenario=scenario)
    on, off = env.action_space.high, env.action_space.low
    figures = {}
    if scenario.engine == "fast":
        week = gymnasium.make("chp_cosim/Chp-v0", scenario=scenario, episode_days=7)
        for each in (env, week):
            each.reset(seed=0)  # records the period, and compiles
        resets_ms = []
        for _ in range(500):
            used_s = time.process_time()
            week.reset()
            resets_ms.append(1000 * (time.process_time() - used_s))
        figures = dict(zip(("reset_median", "reset_99"), np.percentile(resets_ms, [50, 99]), strict=True))
    return figures | rates(env, lambda observation: on if observation[3] < 0.2 else off, episodes)


if __name__ == "__main__":
    figures = {"sinergym": sinergym, "chp_cosim": chp_cosim}[sys.argv[1]](**json.loads(sys.argv[2]))
    print(f"\n{json.dumps(figures)}")
