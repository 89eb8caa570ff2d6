// What the page shows, and the events by which its parts hear of a change.

export const state = {
  study: null,
  revision: undefined, // the count of changes by all tabs, as last heard
  sensorId: null,
  imageId: null,
  image: null, // what the server knows of the chosen image; null while that is on its way
  edit: /** @type {{sha256: string} | null} */ (null), // the image's edit, which runs ahead of the saved one while a change is being sent
  slider: null,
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
