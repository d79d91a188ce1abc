// The library and the scene arrive in elements of their own, before or after the drawing's.

export const DELIVERY = "chain-parcel";

/** @param {Chain.Parcel} parcel */
export function deliver({ parcel, text }) {
  const parcels = (window.chainParcels ??= {});
  if (parcels[parcel] === text) return;
  parcels[parcel] = text;
  if (parcel === "library") {
    const script = document.createElement("script");
    script.textContent = text;
    document.head.append(script);
    script.remove();
  }
  window.dispatchEvent(new Event(DELIVERY));
}

/** @returns {string | undefined} The scene as JSON, once there is a library to draw it. */
export function deliveredScene() {
  return window.chainParcels?.library && window.chainParcels.scene;
}
