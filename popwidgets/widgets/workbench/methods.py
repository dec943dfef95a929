"""What the report says of its methods. A reference is listed if a method in use names it."""

METHODS = {
    "counts": (
        "Growth rates",
        "A growth rate is r = ln(N′/N), from a count N to the count N′ one step later. None is "
        "taken across a gap, or to or from a zero. In the trend and the risk, a zero is a count "
        "below one.",
    ),
    "verdict": (
        "The verdict",
        "The counts' standard errors are used if they have any, and else the error in counting is "
        "estimated. What happened is the slope of a straight line through the true ln N, under a "
        "random walk that is counted with error, in the classes of the Pan-European Common Bird "
        "Monitoring Scheme. The underlying trend is that walk's drift, by restricted likelihood. "
        "Density dependence is tested by the gain in likelihood of a Gompertz state-space model "
        "over an exponential one, against 999 simulated random walks with measurement error. The "
        "intervals of K, θ and r_m are profile-likelihood intervals, widened where the text says "
        "so to span a fit with measurement error. The forecast averages six state-space models, "
        "with priors learned from the Global Population Dynamics Database; its band spans the "
        "central 90% of the chance under each plausible one. The grades are rules of thumb.",
    ),
    "checks": (
        "Data checks",
        "The reach of the counts is measured against the K of the θ-logistic fit, and runs and "
        "cycles by the correlation of its successive residuals. The standard of length is that of "
        "Clark et al. (2010).",
    ),
    "fit": (
        "The fit",
        "The θ-logistic, r = r_m (1 − (N/K)^θ) + ε with normal ε of standard deviation σ, was "
        "fitted by maximum likelihood, searching all θ from 0.001 to 100. With standard errors it "
        "is a state-space model, and without them the counts are taken to have no error.",
    ),
    "logistic": (
        "The logistic curve",
        "dN/dt = r N (1 − N/K) was fitted to ln(count) against time by weighted least squares. The "
        "verdict on K, the shape, r_m and an Allee effect rests on this curve.",
    ),
    "recovery": (
        "Recovery of θ",
        "Series were simulated from the best fit, and from the best curves with θ held at 0.3, 1 "
        "and 3, all with the best fit's noise. Each unbroken run of counts starts at its observed "
        "first count. There were 500 series for each truth (seed 1), fitted as the counts were.",
    ),
    "models": (
        "Model comparison",
        "Models are ranked by Akaike's criterion corrected for small samples (AICc), counting σ "
        "as a parameter. Standard errors are used where every model that is ranked can use them.",
    ),
    "gully": (
        "Likelihood surface",
        "At each θ and r_m, K and σ take their best values. The gully is the trade-off between θ "
        "and r_m described by Clark et al. (2010).",
    ),
    "bootstrap": (
        "Bootstrap",
        "The (N, r) pairs were resampled with replacement and refitted, as in Clark et al. (2010). "
        "Fits that failed or reached a limit are kept in the percentile interval.",
    ),
    "allee": (
        "Allee models",
        "The models of Bhowmick et al. were fitted by least squares with weights N, so their AICc "
        "is comparable only among themselves.",
    ),
    "extinction": (
        "Extinction",
        "With every plausible model, the risk is that of the verdict. With one model chosen, it "
        "comes from that curve in whole steps or, in continuous time, from the diffusion "
        "approximation of Bhowmick et al. All assume that the fitted curves and their noise hold "
        "far below any count that was made.",
    ),
    "formula": (
        "Your own model",
        "The formula was fitted to the growth rates by least squares, searching the whole of each "
        "parameter's range. Where none was given, a wide one was chosen from the counts. A "
        "parameter whose 95% profile interval reaches an end of its range is reported as not "
        "identified.",
    ),
    "ltre": (
        "Life table response experiments",
        "The transient LTREs of Koons et al. (2016) split the realised growth rate's variance, and "
        "its changes between steps and between periods, among the vital rates and the stage "
        "structure. Those of the variance and of each step are first-order approximations, so "
        "each is given with its residual. Between periods, the sensitivities are integrated along "
        "the path from one period to the other, so the effects of the rates and of the starting "
        "structure add up to the whole difference.",
    ),
}
REFERENCES = {
    "Bhowmick": "Bhowmick, A.R., Saha, B., Chattopadhyay, J. & Bhattacharya, S. A modified "
    "theta-logistic model with cooperation for understanding species extinction. Accepted "
    "30 December 2013.",
    "Clark": "Clark, F., Brook, B.W., Delean, S., Akçakaya, H.R. & Bradshaw, C.J.A. (2010). The "
    "theta-logistic is unreliable for modelling most census data. Methods in Ecology and "
    "Evolution 1, 253–262.",
    "Koons": "Koons, D.N., Iles, D.T., Schaub, M. & Caswell, H. (2016). A life-history perspective "
    "on the demographic drivers of structured population dynamics in changing environments. "
    "Ecology Letters 19, 1023–1031. doi:10.1111/ele.12628",
}
