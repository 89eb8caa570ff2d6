"""The names that users give their columns. The units that may follow a name are in `io/tables/units.py`."""

# For each kind of table, the columns that it may have and their other names. A word that means the same
# in all tables goes under "any": it then holds wherever that column is listed, as a column or as a name.
# Case, spacing and look-alike letters make no difference.
VOCABULARY = {
    "any": {
        "cycles": "flights, cycle count, number of cycles, циклы, циклов, число циклов, количество циклов, "
        "наработка, полёты",
        "stress_mpa": "stress, напряжение",
        "R": "stress ratio, коэффициент асимметрии",
        "life": "долговечность",
    },
    "outcomes": {"failed": ""},
    # Manifests, readings and calibration tables.
    "sensors": {
        "file": "filename, file name, файл, имя файла",
        "sensor": "specimen, sensor id, sensor name, датчик, сенсор, образец, номер датчика, номер образца",
        "cycles": "",
        "cycles_to_crack": "циклы до трещины",
        "crack": "cracked, crack seen, трещина",
        "broken": "разрушен",
        "cycles_to_break": "циклы до разрушения",
        "cycles_survived": "runout, run-out",
        "stress_mpa": "",
        "R": "",
        "pixel_size_um": "pixel size, размер пикселя",
        "delta_Ra_rel": "ΔRa/Ra0, dRa/Ra0",
        "strain": "ε, epsilon",
        "cladding_um": "cladding, cladding thickness",
        "witness_k": "K, amplification, коэффициент усиления",
        "witness": "свидетель",
        "model": "модель",
        "field": "поле",
        "D": "saturation, насыщенность, Д",
    },
    # Where a table has several names of a life or of a size, the first one listed is taken.
    "lives": {"life": "lives, cycles_to_failure, Nf", "kilocycles": "", "megacycles": "", "hours": ""},
    "cracks": {
        "size": "length, crack, crack size, crack length, a, длина, размер, depth, глубина",
        "hit": "found, detected, обнаружена",
    },
    "sn": {"stress_mpa": "stress_max, max_stress, stress_amplitude, stress_range"},
    "composites": {
        "stress_mpa": "stress_max_mpa, stress_max, max stress, peak stress",
        "cycles": "life",
        "residual_strength_mpa": "residual, residual_mpa, остаточная прочность",
        "failed": "status, разрушен",
        "runout": "run-out, censored, suspended",
        "stress_ratio": "R",
        "series": "серия",
    },
    "strengths": {"strength_mpa": "static strength, прочность, предел прочности"},
    "regimes": {"stress_mpa": "amplitude, amplitude_mpa", "duration": "time, время, длительность"},
    "blocks": {
        "stress_mpa": "amplitude, amplitude_mpa, stress_amplitude_mpa",
        "cycles": "count",
        "life_cycles": "life",
    },
    "loads": {"stress_mpa": "", "load": "нагрузка"},
}


def names_of(column: str, kind: str) -> list[str]:
    """Every name of a column in this kind of table: its own, those of the kind, then those of any table."""
    own = [column, *VOCABULARY[kind][column].split(", ")]
    shared = [other for name in own for other in VOCABULARY["any"].get(name, "").split(", ")]
    return [name for name in own + shared if name]


def aliases(kind: str) -> dict[str, str]:
    """The column that each name stands for in this kind of table."""
    return {name: column for column in VOCABULARY[kind] for name in names_of(column, kind)}
