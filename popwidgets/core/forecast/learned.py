"""What real populations are like. `python -m validation.priors --write` makes this file."""

CENTRES = {
    "noise": -1.22,
    "start": -1,
    "shock_size": 0.97,
    "shock_chance": -1.6,
    "shock_lean": -1.02,
    "shock_lasts": -0.49,
    "trend": -3.46,
    "trend_memory": 1.17,
    "passing_trend": -0.9,
    "return_rate": -1.22,
    "wander": -1.57,
    "cycle_memory": 1.44,
    "period": 1.78,
}
RECALL = 0.97
VOLATILITY = 0.6
