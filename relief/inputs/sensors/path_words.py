"""The words in the names of files and folders. The units of counts are in `io/tables/units.py`."""

# Case and look-alike letters make no difference, and a final * stands for any ending.
PATH_WORDS = {
    # Before a number, or after it, these say that it numbers a specimen.
    "specimen": "s, sp, spec, specimen, sample, sensor, coupon, witness, no, №, #, обр, образец, образ*, "
    "датчик, свидетель, зр, зразок, 试样, 样品, 试件, 号试样, 号",
    # These number a picture or a spot. Alone, they name no specimen.
    "field": "field, f, fov, spot, pos, position, view, img, image, dsc, dscn, snap, photo, pic, "
    "picture, capture, frame, scan, height*, поле, точка, зона, участок, фото, снимок, кадр, "
    "знімок, ділянка, 视场, 图",
    # These number a visit to the microscope, at which any specimen may be seen.
    "visit": "day, week, inspection, visit, step, stage, день, неделя, осмотр, этап, огляд, етап",
    # These name what several specimens share.
    "group": "series, batch, lot, group, alloy, серия, партия, группа, испытани*, сплав, серія, партія, "
    "випробуванн*, 系列",
    "alloy": "al, aa, alclad, д16*, д19*, в95*, амг*, ак4*, d16*, v95*, t3*, t4, t6*, t7*",
    # A number with one of these is some other quantity.
    "quantity": "mpa, мпа, ksi, kn, кн, hz, гц, x, ×, крат, um, µm, мкм, mm, мм, px, %, °, deg, 倍",
    "quantity_before": "x, ×, r, σ, sigma, mag, ув, увел*",
    "unloaded": "initial, init, as polished, polished, as received, unloaded, virgin, baseline, before, "
    "before loading, before test*, исх, исходн*, до нагружения, до испытани*, до, вихідн*, початков*, "
    "до навантаження, до випробуванн*, 初始, 原始",
}
# Numbers that name an aluminium alloy, or a usual magnification.
ALLOYS = (
    *(1050, 1163, 1420, 2014, 2017, 2024, 2124, 2219, 2324, 2524),
    *(5052, 5083, 6013, 6061, 6082, 7050, 7075, 7475),
)
MAGNIFICATIONS = (50, 100, 125, 200, 250, 400, 500, 1000)
