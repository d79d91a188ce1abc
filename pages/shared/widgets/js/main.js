/** Stops the clicks that the server cannot tell from meant ones. See actions.py. */

const DOUBLE_CLICK = 750; // ms
const SAME_SPOT = 6; // px
const BUTTON = '[data-testid="stButton"] button, [data-testid="stFormSubmitButton"] button';
const READS_FIELDS = '[class*="st-key-action-"], [data-testid="stFormSubmitButton"]';
const ACTS_ONCE = `${READS_FIELDS}, [class*="st-key-cancel-"]`;
const FIELD =
  '[data-testid="stNumberInput"], [data-testid="stDateTimeInput"], [data-testid="stDateInput"]';

/** @param {Mounting<object>} mounting @returns {() => void} */
export function mount({ parentElement }) {
  const root = /** @type {ShadowRoot & {guard?: AbortController}} */ (parentElement);
  root.guard ??= guardClicks(root);
  return () => {
    root.guard?.abort();
    delete root.guard;
  };
}

/** @param {ShadowRoot} root */
function guardClicks(root) {
  const guard = new AbortController();
  const message = root.querySelector("p") ?? root.appendChild(document.createElement("p"));
  message.role = "alert";
  /** @type {{ time: number, x: number, y: number, label: string | null } | null} */
  let last = null;

  /** By the second click, another button may have been drawn under the pointer. */
  const isSecondClick = (/** @type {MouseEvent} */ event, /** @type {Element} */ target) => {
    if (!last || event.timeStamp - last.time > DOUBLE_CLICK) return false;
    const [x, y] = spot(event, target);
    if (Math.hypot(x - last.x, y - last.y) > SAME_SPOT) return false;
    return target.closest(ACTS_ONCE) !== null || target.closest(BUTTON)?.textContent !== last.label;
  };

  /** From the press on, since a field that loses the focus may go back to its last good value. */
  const onPress = (/** @type {MouseEvent} */ event) => {
    const target = /** @type {Element} */ (event.target);
    const button = target.closest(BUTTON);
    const invalid = button?.closest(READS_FIELDS) ? invalidField() : null;
    if (invalid || isSecondClick(event, target)) {
      event.preventDefault();
      event.stopPropagation();
      if (invalid) message.textContent = refusal(invalid);
    } else if (event.type === "click") {
      const [x, y] = spot(event, target);
      message.textContent = "";
      last = button && { time: event.timeStamp, x, y, label: button.textContent };
    }
  };

  const options = { capture: true, signal: guard.signal };
  for (const type of /** @type {const} */ (["pointerdown", "mousedown", "click"])) {
    window.addEventListener(type, onPress, options);
  }
  window.addEventListener("input", () => ((last = null), (message.textContent = "")), options);
  return guard;
}

/** A click from the keyboard has no place of its own. @param {MouseEvent} event @param {Element} target */
function spot(event, target) {
  if (event.type !== "click" || event.detail) return [event.clientX, event.clientY];
  const { x, y, width, height } = target.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

function invalidField() {
  return [...document.querySelectorAll(FIELD)].find((field) => {
    if (!field.checkVisibility()) return false;
    const number = /** @type {HTMLInputElement | null} */ (field.querySelector("[type=number]"));
    const parts = field.querySelectorAll("[role=spinbutton][data-type]");
    const blank = field.querySelectorAll("[role=spinbutton][data-placeholder]");
    const { badInput, rangeUnderflow, rangeOverflow } = number?.validity ?? {};
    const isHalfTyped = blank.length > 0 && blank.length < parts.length;
    const isMarked = field.querySelector("[aria-invalid=true]") !== null;
    // Left empty, it would go back to the value that it began with, unless empty means something.
    const isEmptied = number === document.activeElement && !number?.value && !number?.placeholder;
    return isEmptied || badInput || rangeUnderflow || rangeOverflow || isHalfTyped || isMarked;
  });
}

/** @param {Element} field */
function refusal(field) {
  const label = field.querySelector('[data-testid="stWidgetLabel"]')?.textContent?.trim();
  const number = /** @type {HTMLInputElement | null} */ (field.querySelector("[type=number]"));
  const [least, most] = [number?.min, number?.max].map((end) =>
    end && Math.abs(Number(end)) < 1e15 ? Number(end).toLocaleString("en") : null,
  );
  const range = least && (most ? ` from ${least} to ${most}` : ` of ${least} or more`);
  const wanted = number ? `a number${range ?? ""}` : "a whole, real date";
  return `Nothing was done: “${label}” needs ${wanted}.`;
}
