"""The words that users type in tables. The units that may follow a name are in `io/tables/units.py`."""

from relief.io.tables.headers import Alias, plain


def _numbered(nouns: str, genitives: str = "") -> str:
    """A noun alone and with each word for its number or name, as in "Sample ID" or "№ образца"."""
    after = ("", " id", " no", " number", " #", " name", " label", " code")
    before = ("№ ", "# ", "номер ", "шифр ", "код ", "имя ", "назва ", "маркировка ", "маркування ")
    forms = [noun + word for noun in nouns.split(", ") for word in after]
    return ", ".join(forms + [word + noun for noun in genitives.split(", ") if noun for word in before])


def _until(*events: str) -> str:
    """The names of a count up to an event, from the English, Russian and Ukrainian words for the event."""
    counts = (
        "cycles to, cycles at, cycles until, number of cycles to, flights to, life to, N to, N",
        "циклов до, циклы до, число циклов до, количество циклов до, наработка до, долговечность до, N до",
        "циклів до, цикли до, число циклів до, кількість циклів до, напрацювання до, довговічність до",
    )
    pairs = zip(counts, events, strict=True)
    return ", ".join(f"{a} {b}" for names, ends in pairs for a in names.split(", ") for b in ends.split(", "))


# For each kind of table, the columns that it may have and their other names. A word that means the same
# in all tables goes under "any": it then holds wherever that column is listed, as a column or as a name.
# Names after a bar count only if the header has none from before it, so a loose word or a symbol never
# displaces a proper name. Case, spacing, points and look-alike letters make no difference.
VOCABULARY = {
    "any": {
        "cycles": "flights, cycle count, number of cycles, циклы, циклов, число циклов, количество циклов, "
        "наработка, полёты | no of cycles, # of cycles, # cycles, num cycles, load cycles, fatigue cycles, "
        "applied cycles, elapsed cycles, total cycles, number of flights, кол-во циклов, циклы нагружения, "
        "число циклов нагружения, количество циклов нагружения, число полётов, количество полётов, цикли, "
        "циклів, кількість циклів, к-сть циклів, число циклів, кількість циклів навантаження, напрацювання, "
        "наробіток, польоти, кількість польотів, 循环次数, 循环数, 循环周次, 周次, 循环 | cycle, цикл, 次数 "
        "| N, Nc, Nц",
        "stress_mpa": "stress, напряжение | напряжения, напруження, напруга, applied stress, stress level, "
        "уровень напряжений, 应力 | σ, sigma, сигма",
        "R": "stress ratio, коэффициент асимметрии | коэффициент асимметрии цикла, коэф асимметрии, "
        "коефіцієнт асиметрії, коефіцієнт асиметрії циклу, load ratio, R ratio, 应力比",
        "life": "долговечность | fatigue life, lifetime, довговічність, усталостная долговечность, "
        "寿命, 疲劳寿命 | долговечность N, довговічність N, life N, fatigue life N",
        "peak stress": "| maximum stress, максимальное напряжение, максимальне напруження, 最大应力, σmax, "
        "σ max, σмакс, Smax",
        "amplitude": "| амплитуда, амплитуда напряжений, амплітуда, амплітуда напружень, 应力幅, σa",
    },
    "outcomes": {"failed": "| отказ, відмова, 失效, 是否失效"},
    # How a test ended, where the life is that to failure and so a break is no event of its own.
    "endings": {
        "failed": "broken, fractured, разрушен, разрушение, разрушился, зруйнований, зруйновано, "
        "зруйнувався, "
        "руйнування, 断裂",
        "runout": "run-out, censored, suspended, цензурирован, цензуровано",
    },
    # Manifests, readings and calibration tables.
    "sensors": {
        "file": "filename, file name, файл, имя файла | назва файлу, ім'я файлу, название файла, image file, "
        "file path, 文件, 文件名 | image, image name, изображение, зображення, 图像, 图片 | photo, "
        "photo name, "
        "фото, фотография, фотографія, 照片 | picture, micrograph, снимок, знімок, микрофотография, path",
        "sensor": "specimen, sensor id, sensor name, датчик, сенсор, образец, номер датчика, номер образца | "
        + _numbered("sensor, датчик, сенсор", "датчика, сенсора")
        + ", 传感器, 传感器编号 | "
        + _numbered("specimen, sample, coupon, образец, обр, зразок, зр", "образца, обр, зразка, зр")
        + ", 试样, 试样编号, 试样号, 试件, 试件编号, 样品, 样品编号",
        "cycles": "| | | | hours, flight hours, operating hours, часы, часов, лётные часы, години, годин",
        "cycles_to_crack": "циклы до трещины | "
        + _until(
            "crack, cracking, crack initiation, initiation",
            "трещины, появления трещины, образования трещины, зарождения трещины",
            "тріщини, появи тріщини, утворення тріщини, зародження тріщини",
        )
        + ", Nтр, N тр, Ncrack, crack at, cracked at, 裂纹萌生寿命",
        "crack": "cracked, crack seen, трещина | тріщина, наличие трещины, наявність тріщини, "
        "crack found, 裂纹",
        "broken": "разрушен | зруйнований, зруйновано",
        "cycles_to_break": "циклы до разрушения | " + _until("break", "разрушения", "руйнування"),
        "cycles_survived": "runout, run-out",
        "stress_mpa": "| | peak stress",
        "R": "",
        "pixel_size_um": "pixel size, размер пикселя | розмір пікселя, размер пиксела, 像素尺寸",
        "delta_Ra_rel": "ΔRa/Ra0, dRa/Ra0",
        "strain": "ε, epsilon",
        "cladding_um": "cladding, cladding thickness",
        "witness_k": "K, amplification, коэффициент усиления | коефіцієнт підсилення",
        "witness": "свидетель | свідок",
        "model": "модель",
        "field": "поле | " + _numbered("field", "поля") + ", field of view, поле зрения, поле зору, 视场 "
        "| участок, ділянка | точка, point | frame, кадр | spot",
        "D": "saturation, насыщенность, Д | насиченість, насыщенность рельефа, насиченість рельєфу, "
        "параметр повреждения, параметр пошкодження, damage parameter, 饱和度, 损伤参数",
    },
    # The optional columns of manifests and readings that `sensors/whereabouts.py` reads.
    "whereabouts": {
        "structure": "structure name, structure id, конструкция, конструкція, элемент конструкции, "
        "елемент конструкції | panel, panel id, joint, панель, соединение, з'єднання",
        "x": "position x, x position, x mm, координата x",
        "y": "position y, y position, y mm, координата y",
        "sites": "like sites, number of sites, число мест, количество мест, кількість місць",
        "date": "inspection date, date of inspection, дата осмотра, дата контроля, дата огляду, "
        "дата контролю, дата, 日期 | date time, datetime, date and time, дата и время, дата і час",
    },
    # The table of lives that goes with a calibration's readings.
    "specimen_lives": {"cycles_to_crack": "| | life"},
    # Where a table has several names of a life or of a size, the first one listed is taken.
    "lives": {
        "life": "lives, cycles_to_failure, Nf | "
        + _until("failure, fracture", "разрушения", "руйнування")
        + ", Nр",
        "kilocycles": "",
        "megacycles": "",
        "hours": "",
    },
    "spans": {
        "life_low": "cycles_low, life lower, life from | low, lower, from, от, від",
        "life_high": "cycles_high, life upper, life to | high, upper, to, до",
    },
    # How many like specimens a row stands for.
    "groups": {
        "count": "counts, quantity, qty, количество, кол-во, кількість, к-сть, 数量, number of specimens, "
        "specimen count, количество образцов, число образцов, кол-во образцов, кількість зразків, шт"
    },
    "strains": {
        "strain": "strain amplitude, strain range, total strain, ε, εa, Δε, epsilon, деформация, деформація, "
        "амплитуда деформации, размах деформации, амплітуда деформації, 应变"
    },
    "cracks": {
        "size": "length, crack, crack size, crack length, a, длина, размер, depth, глубина, длина трещины, "
        "размер трещины, довжина, довжина тріщини, розмір, розмір тріщини, глибина, 裂纹长度",
        "hit": "found, detected, обнаружена, обнаружено, найдена, виявлена, виявлено, знайдено, 检出",
    },
    "sn": {"stress_mpa": "stress_max, max_stress, stress_amplitude, stress_range | | peak stress, amplitude"},
    "composites": {
        "stress_mpa": "stress_max_mpa, stress_max, max stress, peak stress",
        "cycles": "life",
        "residual_strength_mpa": "residual, residual_mpa, остаточная прочность | залишкова міцність",
        "failed": "status, разрушен | зруйнований, зруйновано",
        "runout": "run-out, censored, suspended",
        "stress_ratio": "R",
        "series": "серия | серія",
    },
    "strengths": {
        "strength_mpa": "static strength, прочность, предел прочности | міцність, границя міцності"
    },
    "regimes": {
        "stress_mpa": "amplitude, amplitude_mpa",
        "duration": "time, время, длительность | час, тривалість",
    },
    "blocks": {
        "stress_mpa": "amplitude, amplitude_mpa, stress_amplitude_mpa",
        "cycles": "count",
        "life_cycles": "life",
    },
    "loads": {"stress_mpa": "", "load": "нагрузка | навантаження, 载荷"},
}

# The words of cells, and of headings that name nothing to be read.
WORDS = {
    "yes": "true, yes, y, hit, found, да, истина, д, есть, так, є, істина, 是, 有, ✓, ✔",
    "no": "false, no, n, miss, missed, нет, ложь, ні, немає, нема, хибність, none, not found, 否, 无",
    "failed": "failed, failure, broken, cracked, fractured, разрушен, разрушился, разрушение, "
    "отказ, трещина, "
    "зруйнований, зруйновано, зруйнувався, руйнування, відмова, тріщина, 失效, 断裂",
    "ran_out": "runout, run-out, ran out, censored, suspended, survived, no crack, no cracks, not cracked, "
    "uncracked, no failure, not failed, did not fail, did not crack, unbroken, not broken, intact, "
    "не разрушен, не разрушился, без разрушения, без трещины, без трещин, нет трещины, нет трещин, "
    "трещины нет, "
    "трещин нет, снят, не зруйнований, не зруйновано, не зруйнувався, без руйнування, без тріщини, "
    "без тріщин, "
    "немає тріщини, немає тріщин, тріщини немає, тріщин немає, знято, 未失效, 未断, 未断裂, 无裂纹, 未开裂",
    "more_than": ">=, >, ≥, ⩾, more than, over, более, больше, свыше, понад, більше, 大于",
    "ditto": "ditto, do, same, same as above, as above, idem, то же, тоже, тот же, так же, те саме, те ж, "
    "той самий, той же, 同上",
    "total": "total, totals, sum, subtotal, grand total, итого, итог, всего, сумма, разом, всього, усього, "
    "сума, підсумок, 合计, 总计, Σ",
    "statistic": "mean, average, avg, median, std, stdev, std dev, st dev, standard deviation, variance, "
    "среднее, средняя, средн, ср знач, медиана, ско, ст откл, станд откл, стандартное отклонение, дисперсия, "
    "коэффициент вариации, середнє, середня, медіана, скв, стандартне відхилення, дисперсія, 平均, "
    "平均值, 均值, "
    "标准差",
    # A specimen may be so named too.
    "short_statistic": "sd, s d, cv, cov, min, max, minimum, maximum, count, ср, мин, макс, "
    "минимум, максимум, "
    "мін, мінімум",
    "after_statistic": "of, for, all, value, values, life, по, за, для, значение, значення, арифметическое, "
    "арифметичне, долговечность, довговічність",
    "row_number": "№, #, N, no, nr, row, index, № п/п, N п/п, п/п, № з/п, з/п, номер, 序号",
    "remark": "note, notes, comment, comments, remark, remarks, date, operator, примечание, примечания, "
    "комментарий, дата, оператор, примітка, примітки, коментар, 备注, 日期",
}


def aliases(kind: str) -> dict[str, Alias]:
    """The column that each name stands for in this kind of table."""
    found: dict[str, Alias] = {}
    for column, typed in VOCABULARY[kind].items():
        own = [(column, 0), *_ranked(typed)]
        shared = [
            (other, rank + more)
            for name, rank in own
            for other, more in _ranked(VOCABULARY["any"].get(name, ""))
        ]
        for name, rank in own + shared:
            found.setdefault(name, Alias(column, rank))
    return found


def names_of(column: str, kind: str) -> list[str]:
    """Every name of a column in this kind of table: its own, those of the kind, then those of any table."""
    return [name for name, meant in aliases(kind).items() if meant == column]


def words_for(*kinds: str) -> frozenset[str]:
    """The words of these kinds, spelt as `plain` gives them."""
    return frozenset(plain(word) for kind in kinds for word in WORDS[kind].split(", "))


def _ranked(names: str) -> list[tuple[str, int]]:
    tiers = enumerate(names.split("|"))
    return [(name.strip(), rank) for rank, tier in tiers for name in tier.split(",") if name.strip()]
