"""The largest input that is taken. Each limit is far above real use, and is there to refuse a slip quickly."""

MEGABYTE = 1 << 20

PERIOD_DAYS = 28
HORIZON_DAYS = 1100
# Services times their days.
TRIPS = 200_000
STATIONS = 1_000
UNITS = 20_000
ACTIVITIES = 1_000
WORKSHOPS = 200
ROUTE_STEPS = 100
TRACKS = 100_000
TRAIN_UNITS = 12
SEATS = 20_000
METRES = 10_000
COST = 1_000_000_000

# One service, link or access run.
KM = 20_000
# An expiry or a counter.
EXPIRY_KM = 1_000_000_000
EXPIRY_DAYS = 100_000
# A clock time, a task or any other length of time: 60 days.
MINUTES = 86_400

TABLE_ROWS = 500_000
TABLE_COLUMNS = 2_100
TABLE_BYTES = 100 * MEGABYTE
SETTINGS_BYTES = 10 * MEGABYTE
FEED_BYTES = 4096 * MEGABYTE
# Unpacked size to packed size, for a file of a feed that is larger than a table may be. Padded feeds reach 100.
FEED_PACKING = 300
