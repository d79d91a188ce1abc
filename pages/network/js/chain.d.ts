/** What Python sends to the Network page's drawing, and the part of vis-network that it uses. */
declare namespace Chain {
  /** The periods in which a value changes, and what it becomes. */
  type Track<Value> = [number[], Value[]];

  interface Parcel {
    parcel: "library" | "scene";
    text: string;
  }

  interface Report {
    number: number;
    period: number;
    clicks: { number: number; picked: string }[];
  }

  interface Cue {
    scenario: number;
    picked: string | null;
    period: number;
    jumps: number;
    heard: number;
    trying: string;
    colours: Record<"flow" | "idle" | "bottleneck" | "closed" | "full" | "empty", string>;
  }

  type Theme = Cue["colours"] & { text: string; page: string; card: string; font: string };

  interface Point {
    x: number;
    y: number;
  }

  /** `x` and `y` are its centre. */
  interface Area extends Point {
    width: number;
    height: number;
  }

  interface Box extends Area {
    name: string;
    kind: "machine" | "mine" | "ship" | "stockpile" | "dead end" | "place";
    tag: string;
    lines: string[];
    figure_width: number;
    upwards?: boolean;
    with_capacity?: boolean;
  }

  interface Graph {
    /** One with no box is a bend in a line. */
    nodes: (Point & { id: string; box?: Box })[];
    edges: { id: number; machine: string }[];
  }

  interface Clock {
    horizon: number;
    step: number;
    speeds: Record<string, number>;
  }

  interface Machine {
    ends: string[];
    weight: number;
    flow: Track<number>;
    capacity: Track<number>;
    state: Track<"open" | "reduced" | "closed">;
    bottleneck: Track<boolean>;
    /** The first period, the one after the last, and the job. */
    outages: [number, number, string][];
  }

  interface SharedMachine {
    name: string;
    /** The ids of its duties. */
    duties: string[];
    /** Its duties, and then being idle and being out, each with its whole percent of the time. */
    parts: { label: string; colour: string; share: Track<number> }[];
    usedUp: Track<boolean>;
  }

  interface Pile {
    minimum: number;
    capacity: number;
    stock: Track<number>;
    state: Track<"full" | "empty" | "rising" | "falling" | "steady">;
  }

  interface Film {
    clock: Clock;
    calendar: Calendar | null;
    unit: string;
    rateUnit: string;
    stops: number[];
    lowest: number;
    delivered: Track<number>;
    rates: Record<string, Track<number>>;
    stock: Track<number> | null;
    machines: Record<string, Machine>;
    shared: SharedMachine[];
    piles: Record<string, Pile>;
  }

  interface Scene {
    graph: Graph;
    film: Film;
  }

  /** How a box looks in one period. */
  interface Look {
    symbol: string;
    figure: string;
    colour: string;
    /** The share of the box that is filled. */
    level?: number;
    dashed?: boolean;
    alert?: boolean;
  }

  interface DataSet {
    add(items: object[]): void;
    update(items: object[]): void;
    clear(): void;
  }

  interface Network {
    on(event: string, listener: (event: { pointer: { DOM: Point } }) => void): void;
    moveTo(view: { position?: Point; scale?: number }): void;
    getScale(): number;
    getViewPosition(): Point;
    getEdgeAt(point: Point): number | undefined;
    canvasToDOM(point: Point): Point;
    DOMtoCanvas(point: Point): Point;
    setSize(width: string, height: string): void;
    redraw(): void;
    destroy(): void;
  }
}

declare const vis: {
  DataSet: new () => Chain.DataSet;
  Network: new (frame: HTMLElement, data: object, options: object) => Chain.Network;
};

interface Window {
  chainParcels?: Partial<Record<Chain.Parcel["parcel"], string>>;
}
