"""The design sheet: hand rules from the loads to the cables."""
