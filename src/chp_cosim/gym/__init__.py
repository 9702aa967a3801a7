"""A scenario as a Gymnasium environment (the ``gym`` extra). Importing it registers ``chp_cosim/Chp-v0``."""

from chp_cosim.base.errors import InputError

try:
    import gymnasium
except ImportError:
    raise InputError("chp_cosim.gym needs Gymnasium. Install it with: pip install 'chp-cosim[gym]'") from None

from chp_cosim.gym.env import ChpEnv

__all__ = ["ChpEnv"]

gymnasium.register("chp_cosim/Chp-v0", "chp_cosim.gym:ChpEnv")
