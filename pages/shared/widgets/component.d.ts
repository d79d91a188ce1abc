/** What Streamlit passes to a component's `mount`: at first, and again for new data or a new theme. */
interface Mounting<Data> {
  data: Data;
  key: string;
  parentElement: ShadowRoot;
  setStateValue(name: string, value: unknown): void;
  setTriggerValue(name: string, value: unknown): void;
}
