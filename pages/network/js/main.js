import { deliver } from "./parcels.js";
import { View } from "./view.js";

/**
 * @param {Mounting<Chain.Parcel | Chain.Cue>} mounting
 * @returns {(() => void) | undefined} What to do when the user leaves the page.
 */
export function mount({ data, parentElement, setStateValue }) {
  if ("parcel" in data) {
    deliver(data);
    return undefined;
  }
  const root = /** @type {ShadowRoot & {view?: View}} */ (parentElement);
  const view = (root.view ??= new View(root));
  view.take(data, (report) => setStateValue("report", report));
  return () => {
    view.close();
    delete root.view;
  };
}
