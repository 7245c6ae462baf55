"""Saves winds and terrain beside a scenario, and points the scenario at them."""
