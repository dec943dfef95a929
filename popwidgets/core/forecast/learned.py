"""What real populations are like. `python -m validation.priors --write` makes this file."""

CENTRES = {
    "noise": -1.26,
    "shock_size": 0.99,
    "shock_chance": -1.55,
    "shock_lean": -1.04,
    "shock_lasts": -0.35,
    "trend": -3.97,
    "trend_memory": 1.07,
    "passing_trend": -0.78,
    "start": -1.89,
    "return_rate": -1.49,
    "wander": -1.4,
    "cycle_memory": 1.73,
    "period": 1.79,
}
RECALL = 0.97
VOLATILITY = 0.6
