"""What planners call the columns of a scenario's tables. Where a table has two of these, the earlier one is read."""

_ENDS = {
    "origin": "from, from station, origin station, departure station, von, de, da",
    "destination": "to, to station, destination station, dest, arrival station, nach",
    "km": "distance, dist, kilometres, kilometers, distance km, length km, miles, distance miles, mileage, entfernung",
}
_SYNONYMS = {
    "services": {
        **_ENDS,
        "service_id": "train, train id, train number, train no, train nr, service, service number, service no, "
        "headcode, trip id, zug, zugnummer, treno, tren",
        "fleet": "class, unit class, unit type, train type, rolling stock, stock, baureihe",
        "days": "running days, days run, runs on, runs, operating days, days of operation, weekdays, verkehrstage",
        "departure": "dep, depart, departs, departure time, dep time, abfahrt, ab, départ, partenza, salida",
        "arrival": "arr, arrive, arrives, arrival time, arr time, ankunft, an, arrivée, arrivo, llegada",
        "seats_first": "first class seats",
        "continues_as": "runs on as",
    },
    "stations": {
        "station_id": "station code, code, id",
        "turn_minutes": "turn time, turnaround, turnaround minutes, turnround",
        "platforms": "platform tracks",
        "sidings": "siding tracks, stabling tracks",
        "overnight": "overnight stabling",
    },
    "links": {**_ENDS, "minutes": "running time, run time, duration, time, mins, min"},
    "closures": {"place": "location", "start": "from", "end": "to, until"},
    "units": {"unit_id": "unit, unit number, unit no", "fleet": "class, unit class, unit type"},
    "connections": {"from_service": "from, from train", "to_service": "to, to train"},
}


def synonyms(table: str, column: str) -> tuple[str, ...]:
    if column.startswith("km_since_"):
        return (column.replace("km", "miles", 1),)
    return tuple(filter(None, _SYNONYMS[table].get(column, "").split(", ")))
