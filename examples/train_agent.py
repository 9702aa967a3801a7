"""Train a Stable-Baselines3 agent to run the CHP at the lowest cost, and compare it with the rules and the bound.

    pip install 'chp-cosim[gym]' stable-baselines3
    python train_agent.py

The agent learns on weeks of the preset realistic-house. It is then tested, like the rules, on the whole period with
occupants that it has not seen. This takes a few minutes on one core.
"""

import argparse
import sys
import time
import warnings

from chp_cosim import Result, ResultWarning, Scenario, simulate
from chp_cosim.assessment import assess
from chp_cosim.gym import ChpEnv

try:
    import torch
    from stable_baselines3 import PPO
    from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize
except ImportError:
    sys.exit("This example needs Stable-Baselines3. Install it with: pip install stable-baselines3")

RULES = ("boiler-only", "heat-led", "heat-led-no-export", "electric-led", "tank-thermostat")
TASK = {"reward": "cost", "action": "on-off", "step_minutes": 30}
ENVIRONMENTS = 32


def train(scenario: Scenario, steps: int, seed: int) -> tuple[PPO, VecNormalize]:
    envs = VecNormalize(DummyVecEnv([lambda: ChpEnv(scenario, episode_days=7, **TASK)] * ENVIRONMENTS), gamma=0.95)
    model = PPO("MlpPolicy", envs, n_steps=128, batch_size=512, n_epochs=5, gamma=0.95, gae_lambda=0.8, seed=seed,
                learning_rate=lambda left: 2e-3 * left, ent_coef=0.005, device="cpu")  # fmt: skip
    return model.learn(steps), envs


def play(scenario: Scenario, model: PPO, scaling: VecNormalize) -> Result:
    env = ChpEnv(scenario, **TASK)
    observation, over = env.reset()[0], False
    while not over:
        action, _ = model.predict(scaling.normalize_obs(observation), deterministic=True)
        observation, _, _, over, _ = env.step(action)
    return env.result


def row(name: str, result: Result) -> tuple[float, str]:
    summary, bound = result.summary, assess(result, definitions="en-15603").bound.loc["cost"]
    figures = (summary["operating_cost"], bound["bound"], bound["gap"], summary["chp_run_hours"], summary["chp_starts"])
    cells = [name, *(f"{figure:,.0f}" for figure in figures), f"{summary['heat_unmet_kwh']:,.1f}"]
    return summary["operating_cost"], f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--steps", type=int, default=500_000, help="the number of steps for which the agent is trained")
    parser.add_argument("--seed", type=int, default=0, help="the random seed of the training")
    parser.add_argument("--end", default="12-31", help="the last day of the period, 01-07 or later")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    warnings.simplefilter("ignore", ResultWarning)  # the table shows the heat that went unmet

    values = {"engine": "fast", "period.step_minutes": 5, "period.end": arguments.end}
    known = Scenario.load("realistic-house", values)
    unseen = known.with_values({"occupants.seed": 2})
    rows = [
        row(f"`{rule}`", simulate(unseen.with_values({"control.strategy": rule}), baseline=False)) for rule in RULES
    ]
    began = time.process_time()
    model, scaling = train(known, arguments.steps, arguments.seed)
    print(f"Training on {model.num_timesteps:,} steps took {time.process_time() - began:.0f} s of CPU time.\n")
    rows.append(row("**PPO agent**", play(unseen, model, scaling)))
    print("| Controller | Cost | Bound | Gap | CHP hours | Starts | Heat unmet, kWh |", "|---" * 7 + "|", sep="\n")
    print(*(line for _, line in sorted(rows)), sep="\n")


if __name__ == "__main__":
    main()
