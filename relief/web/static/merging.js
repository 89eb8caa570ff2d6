// @ts-check
// Carries a change over to an edit other than the one that it was made on.

/** @typedef {Record<string, any>} Edit */

/** Equal for equal shapes or cells, in whatever order their keys came. @param {unknown} item */
export const keyOf = (item) => JSON.stringify(item, ["points", "width_px", "is_relief"]);

/** @param {unknown[]} base @param {unknown[]} before @param {unknown[]} after */
function mergedList(base, before, after) {
  const [old, kept] = [new Set(before), new Set(after)];
  const added = after.filter((item) => !old.has(item));
  const dropped = new Set([...before.filter((item) => !kept.has(item)), ...added].map(keyOf));
  return [...base.filter((item) => !dropped.has(keyOf(item))), ...added];
}

/** `after`, with the very items of `before` where it kept them. @param {unknown[]} before @param {unknown[]} after */
function shared(before, after) {
  const unused = new Map(before.map((item) => [keyOf(item), item]));
  return after.map((item, index) => {
    const key = keyOf(item);
    const same = key === keyOf(before[index]) ? before[index] : unused.get(key);
    unused.delete(key);
    return same ?? item;
  });
}

/** `base`, with the strokes, cells and values that `part` changed in `before`. @param {Edit} base @param {Edit} before @param {Edit} part */
export function merged(base, before, part) {
  /** @type {(now: unknown[], old: unknown[], next: unknown[]) => unknown[]} */
  const list = (now, old, next) => mergedList(now, old, shared(old, next));
  /** @type {Edit} */
  const edit = { ...base, ...part, sha256: before.sha256 };
  for (const name of ["painted", "exclusions"]) {
    if (part[name]) edit[name] = list(base[name], before[name], part[name]);
  }
  if (part.grid && (!base.grid || base.grid.cell_px === part.grid.cell_px)) {
    const cells = list(base.grid?.cells ?? [], before.grid?.cells ?? [], part.grid.cells);
    const decides = part.grid.use_as_D === Boolean(before.grid?.use_as_D) ? base.grid : part.grid;
    const isEmptied = !cells.length && part.grid.cells.length;
    edit.grid = isEmptied ? null : { ...part.grid, cells, use_as_D: Boolean(decides?.use_as_D) };
  }
  return edit;
}
