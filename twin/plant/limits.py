"""The largest plant that the twin takes. Below these, no sum leaves a 64-bit integer."""

from twin.plant.units import DAY, MILLIONTHS, THOUSANDTHS

MAX_MIXERS = 2_000
MAX_PRODUCTS = 5_000
MAX_RECIPES = 50_000
MAX_STEPS = 50_000  # of all recipes together
MAX_STEPS_OF_A_RECIPE = 100
MAX_NEEDS = 10  # of one step
MAX_CREWS = 200
MAX_CREW_SIZE = 1_000_000
MAX_ENTRIES = 200_000  # orders, tanks, pipes or downtime entries
MAX_BATCHES = 200_000  # a batch counts once for each of its steps
MAX_UNDER_WAY = 20_000
MAX_ROUTES = 2_000_000
# A mesh can hide astronomically many dead ends behind a handful of routes.
MAX_ROUTE_SEARCH_STEPS = 1_500_000

# MAX_BATCHES of these are 2e18 millionths.
MAX_BATCH_AMOUNT = 10_000_000 * MILLIONTHS
# For any one amount, for all orders together and for all tanks together.
MAX_TOTAL_AMOUNT = 1_000_000_000_000 * MILLIONTHS

MAX_WEIGHT = 1_000_000 * THOUSANDTHS
# Lateness stops growing at these: seconds for one order, which is 136 years, and the weighted sum.
MAX_LATE = 2**32
MAX_LATENESS = 2**62 - 1

# The latest time that a file may give; downtime without `until` repeats this long.
HORIZON = 3_660 * DAY
# For one cleaning, mixing, flush or pumping.
MAX_DURATION = 366 * DAY
MAX_DOWNTIME_WINDOWS = 500_000
# The same, counted again for each set of mixers with downtime of its own.
MAX_CALENDAR_WINDOWS = 8_000_000
