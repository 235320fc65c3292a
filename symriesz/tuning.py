"""Every constant that was chosen by trial or by judgement, with its reason."""

# The working precision

DEFAULT_DIGITS = 20
# Unasked, high precision serves this many exact data, or rounded ones: more would take minutes.
MOST_EXACT_DATA, MOST_ROUNDED_DATA = 120, 60
# Above this noise, relative to the data, every useful eigenvalue is within reach of doubles.
NOISE_FOR_DOUBLES = 1e-9
# A solution in doubles with fewer correct digits is worth the wait for high precision.
FEWEST_DOUBLE_DIGITS = 2
# With this many digits at the smallest eigenvalue, data in doubles gain nothing from more.
BENIGN_DIGITS = 6
# They cover the gap between pivots and singular values, and between the norm and the size of f.
GUARD_DIGITS, DOUBLE_GUARD_DIGITS = 6, 0.5
# A pivot must stand this many bits above the error of the samples to count.
PIVOT_MARGIN_BITS = 14
# Past the decay so far and the numbers in the problem, a drop by this many digits shows a zero.
CONVINCING_DIGITS = 40
# With more breakpoints than this, a shared mesh is too large, and doubles project onto a fixed one.
MOST_EDGES, PROJECTION_PANELS, PROJECTION_ORDER = 200, 128, 8
# Of the eigenpairs of a projected problem, this share is close to those of the problem itself.
PROJECTED_SHARE = 0.4

# How far data are trusted

# Whole numbers this many and this large are counts, and not the exact values of a textbook.
FEWEST_COUNTS, SMALLEST_COUNT = 5, 10
# No instrument is this accurate, so such data are computed, and their rounding is all their error.
LONG_DATA = 1e-22
# What lies within this factor of the rounding error is taken as rounding error.
ROUNDING_MARGIN = 100.0
# Rounding errors within this factor are treated alike, which keeps the paper's eigenvalues.
ALIKE_ERRORS = 1000.0
# An entry near zero is no more accurate than the sums that it came from.
SMALLEST_SHARE = 1e-3
# Values and slopes without a deviation get this share of the best one: they are as good as known.
AS_GOOD_AS_KNOWN = 1e-4
# Fewer components than this cannot show a level of noise.
FEWEST_FOR_ESTIMATE = 3
# An empty channel still had the chance of a count, so its variance is taken as this.
FEWEST_EXPECTED_COUNTS = 1.0
# Data that are not whole, and have less than this share of Poisson's variance, were scaled.
LEAST_SCATTER = 0.1
# A percentage is of at least this share of the largest datum, for rows of one size.
FAINTEST_SHARE = 1e-5
# Over a smaller range of the signal, weights would differ too little to matter.
SIGNAL_RANGE = 4.0
# The log likelihood by which uneven noise must beat even noise: to be tried, and to be taken.
PROMISING_LAW, CONVINCING_LAW = 2.0, 5.0
# The variance of a zero signal over that of the largest. Lower floors trust zeros blindly.
VARIANCE_FLOORS = (1e-6, 1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3)
# The law is read from a fit that spends this share of its spare dimensions too, lest what it misses
# of sharp peaks pass for their noise.
PILOT_EXCESS = 0.3
# Weights and fit improve each other for about this many rounds.
REWEIGHTINGS = 3

# The automatic rule

# Solutions range from as rough as the norm allows (1) to twice as smooth.
SMOOTHNESS_POWERS = (1.0, 1.25, 1.5, 2.0)
# The step in log σ of the crossovers that are averaged over; a finer one changes no choice.
CROSSOVER_STEP = 0.35
# With this many dimensions that hold no signal, the noise cannot be far below what they show.
SPARE_FOR_NOISE = 4
# The prior odds that no component shows the noise.
ODDS_OF_NO_NOISE = 0.1
# In noise variances; the best value on the noisy benchmark, between Akaike's 2 and a safe 4.
PRICE_OF_A_COMPONENT = 3.0

# Warnings

# Components this many deviations high are signal; growth by this factor is no fluctuation.
PICARD_CLEARANCE, PICARD_GROWTH = 6.0, 30.0
# A stated noise may be off by this factor without a sign that anything is wrong.
MISFIT_MARGIN = 1.5
# Regularized residuals of noise anticorrelate, so this much between neighbours is signal.
CORRELATION = 0.5
# A fit that leaves this share of the norm of the data has explained less than half of its square.
UNFITTED_SHARE = 0.7
# A nonnegative solution is expected to fit exact data to this share of their size.
CLOSE_FIT = 1e-4

# Nonnegativity

# A dip of this share of the largest value counts as zero.
NEGATIVE_TOLERANCE = 1e-6
# Splines in doubles fit no better than this share of the data.
SPLINE_DIGITS = 8
SPLINE_NOISE = 10.0**-SPLINE_DIGITS
# Cells to start from: enough for each resolved component, and quick to solve.
FEWEST_CELLS, CELLS_PER_COMPONENT, MOST_CELLS = 64, 2, 600
# A cell is halved where coefficients bend by more than this share of f: the spline is then within
# about a sixth of that of the true minimizer.
LARGEST_BEND = 0.03
# Derivatives of narrow splines cancel; cells stay wide enough to lose no more digits than this.
SPLINE_LOSS_DIGITS = 11
# α ‖f‖² over the number of parameters in use; 1 is the greatest evidence. On the laboratory
# benchmark, sharp peaks do best at 0.5 and smooth ones at 1.
NORM_PER_PARAMETER = 0.7
# Solutions for perturbed data that make up a deviation, which is then good to 7%.
DRAWS = 100

# Surveys

# The scale is log(z + c), with c this share of the shortest spacing: the best on Boxford.
SURFACE_SCALE = 1 / 15
# Below this many of the longest spacings, no coil pair tells one depth from another.
CUTOFF_SPACINGS = 3
# Over a doubling of depth, conductivity changes by about this share of itself, give or take the
# factor exp(PRIOR_SPREAD).
PRIOR_ROUGHNESS, PRIOR_SPREAD = 0.5, 0.8
# A reading near zero is not accurate to a percentage of itself, but of this share of the mean.
SMALLEST_READING = 0.2
# The relative noise of field meters, and the share of soundings with a spike.
SURVEY_NOISES = (0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3)
USUAL_SURVEY_NOISE, SHARE_OF_OUTLIERS = 0.03, 0.005
# Six readings resolve three or four features, for which this many spline cells are ample.
SURVEY_CELLS = 32
