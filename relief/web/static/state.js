// What the page shows, and the events by which its parts hear of a change.

/**
 * @typedef {{id: string, name: string, verdict: string, tone: string, images: string[], suspects: string[], doubtful: string[],
 *   structure?: string, next_inspection_at?: number | null, is_due_now?: boolean, is_overdue?: boolean} & Record<string, any>} Sensor
 */

export const state = {
  study: /** @type {{sensors: Sensor[]} & Record<string, any> | null} */ (null),
  seen: /** @type {Record<string, {by: string, at: string}[]>} */ ({}), // by image id
  revision: undefined, // the count of changes by all tabs, as last heard
  sensorId: /** @type {string | null} */ (null),
  imageId: /** @type {string | null} */ (null),
  image: /** @type {Record<string, any> | null} */ (null), // what the server knows of the chosen image; null while that is on its way
  edit: /** @type {{sha256: string} | null} */ (null), // the image's edit, which runs ahead of the saved one while a change is being sent
  slider: null,
  isAttended: false, // whether a person has used the page; one that merely stands open marks nothing as seen
  isSliding: false,
  unsaved: 0, // changes on their way to the server
  unsettled: new Set(), // the ids of the images that they concern; "any" during an undo
  turn: 0, // rises with everything the user does, so that an answer to an older question is dropped
};

const events = new EventTarget();
export const emit = (name) => events.dispatchEvent(new Event(name));
export const on = (name, listener) => events.addEventListener(name, () => listener());

export const canEdit = () => Boolean(state.image?.size);
export const chosenSensor = () => state.study?.sensors.find((sensor) => sensor.id === state.sensorId);
