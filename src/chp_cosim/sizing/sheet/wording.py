"""What the design sheet says about each of its rules."""

from typing import Final, NamedTuple


class Wording(NamedTuple):
    passes: str
    fails: str
    facts: str
    """Follows a colon. ``{0}`` and ``{1}`` are the left and the right side of the rule, with their unit."""
    mend: str = ""


_LARGER_INVERTER: Final = "Choose a larger inverter."
_OTHER_INVERTER: Final = "Choose another inverter."
_LARGER_CONTROLLER: Final = "Choose a larger controller."
_ADD_STRING: Final = "Add a string."
_ADD_SUPPLY: Final = "Add generation or storage. `chp-cosim size search` finds the cheapest sizes."

WORDINGS: Final = {
    # Load, inverter and transformer
    "P_house ≤ P": Wording(
        "The measured peak is within the connected load",
        "The measured peak exceeds the connected load",
        "the peak is {0}, and all appliances together draw {1}",
        "Check peak_w and the list of appliances.",
    ),
    "P_inv ≤ P_rated": Wording(
        "The inverter has enough power",
        "The inverter has too little power",
        "it is rated at {1}, and {0} are needed",
        _LARGER_INVERTER,
    ),
    "S_inv ≤ S_rated": Wording(
        "The inverter has enough apparent power",
        "The inverter has too little apparent power",
        "it is rated at {1}, and {0} are needed",
        _LARGER_INVERTER,
    ),
    "V_dc ≥ V_min": Wording(
        "The DC voltage is high enough for the inverter",
        "The DC voltage is too low for the inverter",
        "the voltage is {0}, and the inverter needs at least {1}",
        _OTHER_INVERTER,
    ),
    "V_dc ≤ V_max": Wording(
        "The DC voltage is low enough for the inverter",
        "The DC voltage is too high for the inverter",
        "the voltage is {0}, and the inverter accepts at most {1}",
        _OTHER_INVERTER,
    ),
    "THD < 0.05": Wording(
        "The inverter's harmonic distortion is low enough",
        "The inverter's harmonic distortion is too high",
        "it is {0}, and must be below {1}",
        _OTHER_INVERTER,
    ),
    "T_max ≤ T_rated": Wording(
        "The inverter is rated for the highest air temperature",
        "The site is too hot for the inverter",
        "the air reaches {0}, and the inverter is rated for {1}",
        _OTHER_INVERTER,
    ),
    "z ≤ z_rated": Wording(
        "The inverter may be used at this altitude",
        "The inverter may not be used at this altitude",
        "the site is at {0}, and the limit is {1}",
        _OTHER_INVERTER,
    ),
    "P_inv ≤ P_z": Wording(
        "The inverter has enough power at this altitude",
        "The inverter has too little power at this altitude",
        "it delivers {1}, and {0} are needed",
        _LARGER_INVERTER,
    ),
    "z ≤ z_full": Wording(
        "The inverter keeps its full rating at this altitude",
        "The inverter loses power at this altitude",
        "the site is at {0}, and the full rating applies up to {1}",
        "Ask the manufacturer for the derating factor, and give it as inverter.altitude_derating.",
    ),
    "P_tr ≤ P_rated": Wording(
        "The transformer is large enough",
        "The transformer is too small",
        "it is rated at {1}, and {0} are needed",
        "Choose a larger transformer.",
    ),
    # Batteries and ultracapacitors
    "V_bank = V_dc": Wording(
        "The battery bank has the right voltage",
        "The battery bank has the wrong voltage",
        "the units in series give {0}, and the system needs {1}",
        "Choose a unit so that the DC voltage is a whole multiple of the unit's voltage.",
    ),
    "C_bank ≥ C3": Wording(
        "The battery bank is large enough",
        "The battery bank is too small",
        "it has {0}, and {1} are needed",
        _ADD_STRING,
    ),
    "n_p ≤ 4": Wording(
        "The number of parallel battery strings is acceptable",
        "The battery bank has too many parallel strings to share the current evenly",
        "the bank has {0}, and the limit is {1}",
        "Use larger units or a higher DC voltage.",
    ),
    "C_cold ≥ C2": Wording(
        "The battery bank is large enough in cold weather",
        "The battery bank is too small in cold weather",
        "it then has {0}, and {1} are needed",
        "Add a string, or keep the bank warm.",
    ),
    "C_bank ≥ C_UC": Wording(
        "The ultracapacitor bank has enough capacitance",
        "The ultracapacitor bank has too little capacitance",
        "it has {0}, and {1} are needed",
        _ADD_STRING,
    ),
    "P_bank ≥ P": Wording(
        "The ultracapacitor bank has enough power",
        "The ultracapacitor bank has too little power",
        "it delivers {0}, and {1} are needed",
        _ADD_STRING,
    ),
    # PV, wind and the charge controller
    "PSH ≥ 3": Wording(
        "The site has enough sun",
        "The site has too little sun",
        "the worst month has {0} of peak sun a day, and at least {1} are needed",
        "PV alone would need a very large array, so add another source.",
    ),
    "P_pv ≥ P3": Wording(
        "The PV array is large enough",
        "The PV array is too small",
        "it is rated at {0}, and {1} are needed",
        _ADD_STRING,
    ),
    "U_max ≤ U_sys": Wording(
        "The string voltage is low enough for the modules",
        "The string voltage is too high for the modules",
        "it reaches {0}, and the modules are rated for {1}",
        "Put fewer modules in series.",
    ),
    "U_max < 120": Wording(
        "The PV string is within the extra-low voltage range",
        "The PV string exceeds the extra-low voltage range",
        "it reaches {0}, and the range ends at {1}",
        "Put fewer modules in series, or protect the array as a low-voltage installation.",
    ),
    "class ≥ 4": Wording(
        "The site has enough wind for a turbine",
        "The site has too little wind for a turbine",
        "its wind class is {0}, and at least class {1} is needed",
        "Use another source, or find a windier site.",
    ),
    "v ≥ v_in": Wording(
        "The turbine runs at the mean wind speed",
        "The turbine does not run at the mean wind speed",
        "the mean is {0}, and the cut-in speed is {1}",
        "Raise the hub, or choose another turbine.",
    ),
    "K_max ≤ K_Betz": Wording(
        "The turbine's power curve is physically possible",
        "The turbine's power curve is physically impossible",
        "its power coefficient reaches {0}, and the Betz limit is {1}",
        "Use a measured power curve.",
    ),
    "V_dc = V_ctl": Wording(
        "The charge controller matches the battery voltage",
        "The charge controller does not match the battery voltage",
        "the controller is made for {1}, and the battery has {0}",
        "Choose another controller.",
    ),
    "P_pv ≤ P_ctl": Wording(
        "The charge controller is large enough for the PV array",
        "The charge controller is too small for the PV array",
        "the array is rated at {0}, and the controller accepts {1}",
        _LARGER_CONTROLLER,
    ),
    "U_max ≤ U_ctl": Wording(
        "The PV voltage is low enough for the charge controller",
        "The PV voltage is too high for the charge controller",
        "it reaches {0}, and the controller accepts {1}",
        _LARGER_CONTROLLER,
    ),
    "I_array ≤ I_ctl": Wording(
        "The PV current is low enough for the charge controller",
        "The PV current is too high for the charge controller",
        "the short-circuit current is {0}, and the controller accepts {1}",
        _LARGER_CONTROLLER,
    ),
    "I_max ≥ I_charge": Wording(
        "The charging current is low enough for the battery bank",
        "The charging current is too high for the battery bank",
        "the controller delivers up to {1}, and the bank accepts {0}",
        "Limit the controller's current, or add a battery string.",
    ),
    "U_work ≥ U_start": Wording(
        "The PV voltage is high enough to start the charge controller",
        "The PV voltage is too low to start the charge controller",
        "a string gives {0}, and {1} are needed",
        "Put more modules in series.",
    ),
    "P_wind ≤ P_ctl": Wording(
        "The charge controller is large enough for the wind power",
        "The charge controller is too small for the wind power",
        "the peak is {0}, and the controller accepts {1}",
        "Choose a hybrid controller with a large enough wind input.",
    ),
    "n_dump ≥ 1": Wording(
        "The charge controller has a dump load",
        "The charge controller has no dump load",
        "a wind turbine needs one when the battery is full",
        "Choose a hybrid controller with a dump load.",
    ),
    # Circuits. The mend for a cable names the cross-section that would pass.
    "I_b ≤ I_n": Wording(
        "The breaker is large enough for the load",
        "The breaker is too small for the load",
        "it is rated at {1}, and the design current is {0}",
        "Give a larger breaker_a, or split the circuit.",
    ),
    "I_n ≤ I_z": Wording(
        "The cable is thick enough for the breaker",
        "The cable is too thin for the breaker",
        "the cable can carry {1}, and the breaker is rated at {0}",
    ),
    "I_2 ≤ I_over": Wording(
        "The breaker protects the cable against overload",
        "The breaker does not protect the cable against overload",
        "the breaker trips at {0}, and the cable withstands {1} for an hour",
    ),
    "I_2 ≤ I_z": Wording(
        "The cable meets the stricter overload rule for dwellings",
        "The cable does not meet the stricter overload rule for dwellings",
        "the breaker trips at {0}, and the cable can carry {1} continuously",
    ),
    "S ≥ S_min": Wording(
        "The cable has at least the minimum cross-section for this breaker",
        "The cable has less than the minimum cross-section for this breaker",
        "the cable has {0}, and the minimum is {1}",
    ),
    "Δu_sum ≤ Δu_max": Wording(
        "The voltage drop from the source is small enough",
        "The voltage drop from the source is too large",
        "it is {0}, and the limit is {1}",
    ),
    "I_n < I_up": Wording(
        "The breaker is smaller than the one upstream, as selectivity requires",
        "The breaker is not smaller than the one upstream, so they are not selective",
        "this breaker is rated at {0}, and the one upstream at {1}",
        "Give the upstream circuit a larger breaker_a.",
    ),
    "I_5 ≤ I_fault": Wording(
        "The smallest fault current trips the breaker at once",
        "The smallest fault current does not trip the breaker at once",
        "the current is {1}, and {0} are needed",
        "Use a more sensitive tripping curve or a larger cross-section.",
    ),
    "I_k ≤ I_break": Wording(
        "The breaker can interrupt the largest fault current",
        "The breaker cannot interrupt the largest fault current",
        "the current is {0}, and the breaking capacity is {1}",
        "Choose a breaker with a higher breaking capacity.",
    ),
    # The hourly check
    "E_unmet ≤ 0": Wording(
        "The system supplies the whole load in the simulated year",
        "The system does not supply the whole load in the simulated year",
        "{0} are unmet",
        _ADD_SUPPLY,
    ),
    "E_after ≤ 0": Wording(
        "The system supplies the whole load in the second year",
        "The system does not supply the whole load in the second year",
        "{0} are unmet",
        _ADD_SUPPLY,
    ),
    "t_aut ≥ t_wanted": Wording(
        "The autonomy of the battery bank is long enough",
        "The autonomy of the battery bank is too short",
        "it is {0}, and {1} are required",
        _ADD_STRING,
    ),
}
